/**
 * The seam between the encoder and a rate controller. It may touch {@code codec} and {@code video}.
 */
@NullMarked
package io.sluice.control;

import org.jspecify.annotations.NullMarked;
