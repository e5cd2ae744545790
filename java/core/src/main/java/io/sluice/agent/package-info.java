/**
 * The agent as it decides: its policy, its state, and a class for each kind of action. It may touch
 * {@code agent.nn}, {@code control}, {@code codec}, {@code video} and {@code tensor}.
 */
@NullMarked
package io.sluice.agent;

import org.jspecify.annotations.NullMarked;
