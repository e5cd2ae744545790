/** Runs Sluice's tasks on Apache Spark. It may touch {@code io.sluice.batch}. */
@NullMarked
package io.sluice.spark;

import org.jspecify.annotations.NullMarked;
