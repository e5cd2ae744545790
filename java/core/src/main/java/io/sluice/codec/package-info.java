/** The seam between Sluice and a codec. It may touch {@code video}. */
@NullMarked
package io.sluice.codec;

import org.jspecify.annotations.NullMarked;
