/**
 * Teaches the learned controllers: scenes, episodes, rewards, replay, the Soft Actor-Critic loop
 * and its checkpoints. It may touch {@code agent}, {@code control}, {@code codec}, {@code video}
 * and {@code tensor}.
 */
@NullMarked
package io.sluice.train;

import org.jspecify.annotations.NullMarked;
