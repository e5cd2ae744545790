/**
 * Finds the base lambda of lambda that meets a target, by a learned forecast of bits. It may touch
 * {@code agent.nn}, {@code lookahead}, {@code control} and {@code codec}.
 */
@NullMarked
package io.sluice.agent.pacing;

import org.jspecify.annotations.NullMarked;
