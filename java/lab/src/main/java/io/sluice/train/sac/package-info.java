/**
 * Soft Actor-Critic, which knows nothing of video: replay, TD targets and the update. It may touch
 * {@code agent}, {@code tensor} and the bindings.
 */
@NullMarked
package io.sluice.train.sac;

import org.jspecify.annotations.NullMarked;
