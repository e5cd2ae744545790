/**
 * What a learner acts in: scenes, scenarios, rollouts on the encoder that ships, rewards and
 * validation. It may touch the encoder, {@code agent}, {@code control}, {@code codec} and {@code
 * video}.
 */
@NullMarked
package io.sluice.train.env;

import org.jspecify.annotations.NullMarked;
