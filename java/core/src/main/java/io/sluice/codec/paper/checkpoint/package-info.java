/** Reads the tensors of PyTorch checkpoints, and runs nothing. It may touch {@code tensor}. */
@NullMarked
package io.sluice.codec.paper.checkpoint;

import org.jspecify.annotations.NullMarked;
