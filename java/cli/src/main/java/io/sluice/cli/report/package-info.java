/** Tables, plots and pages, in which text stays text. It may touch the library's public API. */
@NullMarked
package io.sluice.cli.report;

import org.jspecify.annotations.NullMarked;
