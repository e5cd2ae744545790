/**
 * The container: the bytes around a codec's payloads, as {@code docs/formats.md} specifies them. It
 * may touch the values of {@code codec} and {@code video}, and never runs a codec.
 */
@NullMarked
package io.sluice.stream;

import org.jspecify.annotations.NullMarked;
