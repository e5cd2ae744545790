package io.sluice.train.env;

/**
 * What the rate forecast was told of a coming frame, and what became of that frame. Bits are shares
 * of the scene's mean frame.
 *
 * @param inputs of the network
 * @param roughBits what its output corrects
 * @param realBits of the payload
 */
public record ForecastExample(float[] inputs, double roughBits, double realBits) {}
