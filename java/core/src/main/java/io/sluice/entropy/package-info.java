/** Turns symbols and their probabilities into bytes, and back. It touches no other package. */
@NullMarked
package io.sluice.entropy;

import org.jspecify.annotations.NullMarked;
