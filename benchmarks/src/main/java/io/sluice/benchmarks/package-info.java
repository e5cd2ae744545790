/** Measurements of speed and allocation. It may touch all of the library. */
@NullMarked
package io.sluice.benchmarks;

import org.jspecify.annotations.NullMarked;
