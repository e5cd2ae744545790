package io.sluice.train.env;

import io.sluice.agent.nn.Inputs;

/**
 * What the model's formula made of a frame, and what became of it. Bits are shares of the scene's
 * mean frame.
 *
 * @param inputs of the network
 * @param roughBits what its first output corrects
 * @param realBits of the payload
 * @param errorFactor the logarithm of the real error over the rough one
 */
public record CodecExample(Inputs inputs, double roughBits, double realBits, double errorFactor) {}
