/**
 * The paper's protocol: rate error and BD-rate against fixed lambda, on real streams. It may touch
 * the library's public API, {@code batch} and {@code io}.
 */
@NullMarked
package io.sluice.eval;

import org.jspecify.annotations.NullMarked;
