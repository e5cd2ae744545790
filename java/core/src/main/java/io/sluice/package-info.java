/**
 * Encoders and decoders, for files and for live packets: start at {@link io.sluice.Encoder} and
 * {@link io.sluice.Decoder}. It joins {@code codec}, {@code control} and {@code stream}.
 */
@NullMarked
package io.sluice;

import org.jspecify.annotations.NullMarked;
