/**
 * Teaches the learned controllers: the paper's Algorithm 1, its recipes and its checkpoints. It may
 * touch the packages below it, {@code agent}, {@code control} and {@code tensor}.
 */
@NullMarked
package io.sluice.train;

import org.jspecify.annotations.NullMarked;
