/**
 * The feedback rule that controllers build on: a budget, a cheap look at each frame, a rate model,
 * and a planner that joins them. It may touch {@code control}, {@code codec} and {@code video}.
 */
@NullMarked
package io.sluice.control.rule;

import org.jspecify.annotations.NullMarked;
