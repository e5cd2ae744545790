/** Reads and writes Y4M and raw YUV. It may touch {@code video}. */
@NullMarked
package io.sluice.video.y4m;

import org.jspecify.annotations.NullMarked;
