/** Reads and writes folders of PNG frames. It may touch {@code video}. */
@NullMarked
package io.sluice.video.png;

import org.jspecify.annotations.NullMarked;
