/** Reads and writes containers through ffmpeg. It may touch {@code video} and {@code video.y4m}. */
@NullMarked
package io.sluice.video.ffmpeg;

import org.jspecify.annotations.NullMarked;
