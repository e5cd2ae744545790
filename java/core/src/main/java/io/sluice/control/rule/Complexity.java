package io.sluice.control.rule;

/**
 * What an {@link Analyzer} found in one frame.
 *
 * @param intra the cost of the picture by itself
 * @param inter the cost of what the frame before it does not predict
 * @param motion the mean length of a block's motion, in samples
 * @param still the share of blocks that are best predicted without moving
 * @param blank whether the picture is flat, so that it says nothing about the video
 */
public record Complexity(
    CostCurve intra, CostCurve inter, double motion, double still, boolean blank) {}
