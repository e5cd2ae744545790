/**
 * Tells the kinds of video file apart, and hands each to its package. It may touch {@code video}
 * and the packages below it.
 */
@NullMarked
package io.sluice.video.files;

import org.jspecify.annotations.NullMarked;
