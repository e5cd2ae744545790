/**
 * Pictures, and the files and pipes that people keep them in. Whatever is read becomes 8-bit 4:2:0.
 * It may touch {@code io}.
 */
@NullMarked
package io.sluice.video;

import org.jspecify.annotations.NullMarked;
