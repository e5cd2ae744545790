/**
 * Plays a live encoder, a network and a decoder in simulated time. It uses only the public API of
 * {@code io.sluice}, {@code trace} and {@code video}.
 */
@NullMarked
package io.sluice.simulation;

import org.jspecify.annotations.NullMarked;
