/**
 * The controllers that the agent is measured against. It may touch {@code control}, {@code codec},
 * {@code video} and {@code tensor}.
 */
@NullMarked
package io.sluice.control.baseline;

import org.jspecify.annotations.NullMarked;
