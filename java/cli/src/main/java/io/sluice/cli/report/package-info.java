/**
 * Tables, plots and pages, in which text stays text. It reads the results of the library, {@code
 * eval} and {@code train}.
 */
@NullMarked
package io.sluice.cli.report;

import org.jspecify.annotations.NullMarked;
