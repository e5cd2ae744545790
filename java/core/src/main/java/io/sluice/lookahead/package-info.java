/**
 * Holds source frames ahead of coding, and measures them. It may touch {@code control}, {@code
 * video}, {@code tensor} and the bindings.
 */
@NullMarked
package io.sluice.lookahead;

import org.jspecify.annotations.NullMarked;
