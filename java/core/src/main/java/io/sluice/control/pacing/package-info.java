/**
 * Holds a target or a quality: a model of the codec forecasts the frames to come, and one solve
 * finds the base lambda. Every lambda here is a natural logarithm. It may touch {@code lookahead},
 * {@code agent.nn}, {@code control} and {@code codec}.
 */
@NullMarked
package io.sluice.control.pacing;

import org.jspecify.annotations.NullMarked;
