/**
 * Loads the native shim, and holds tensors in memory and in files. It may touch {@code io} and the
 * bindings.
 */
@NullMarked
package io.sluice.tensor;

import org.jspecify.annotations.NullMarked;
