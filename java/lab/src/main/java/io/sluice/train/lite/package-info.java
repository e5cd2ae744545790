/**
 * Trains {@code lite}'s networks. It may touch {@code codec.lite}, {@code video}, {@code tensor}
 * and the bindings.
 */
@NullMarked
package io.sluice.train.lite;

import org.jspecify.annotations.NullMarked;
