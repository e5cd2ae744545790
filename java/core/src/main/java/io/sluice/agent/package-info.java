/**
 * The default agent and the paper's, each with its own state and actions. It may touch {@code
 * agent.*}, {@code control}, {@code lookahead} and {@code codec}.
 */
@NullMarked
package io.sluice.agent;

import org.jspecify.annotations.NullMarked;
