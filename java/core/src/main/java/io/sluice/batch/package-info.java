/**
 * Work that can be sent to other processes, and the seam to whatever runs it. It may touch the
 * library's public API, and never Spark.
 */
@NullMarked
package io.sluice.batch;

import org.jspecify.annotations.NullMarked;
