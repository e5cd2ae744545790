/**
 * Pictures and their format, and the reader and writer that users call. The packages below this one
 * know the kinds of file, and are reached through {@link io.sluice.video.VideoFiles}.
 */
@NullMarked
package io.sluice.video;

import org.jspecify.annotations.NullMarked;
