/** Bandwidth over time, and the text files that record it. It may touch {@code io}. */
@NullMarked
package io.sluice.trace;

import org.jspecify.annotations.NullMarked;
