/**
 * The paper's experiments. It may touch {@code train}, {@code agent}, {@code control}, {@code
 * codec} and {@code video}.
 */
@NullMarked
package io.sluice.experiment;

import org.jspecify.annotations.NullMarked;
