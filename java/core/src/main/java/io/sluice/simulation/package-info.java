/**
 * Plays a live encoder, a network and a decoder in simulated time. It runs the same two ends as
 * {@link io.sluice.call}.
 */
@NullMarked
package io.sluice.simulation;

import org.jspecify.annotations.NullMarked;
