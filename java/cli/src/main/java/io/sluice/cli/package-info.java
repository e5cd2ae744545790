/** The {@code sluice} command: one class for each subcommand, on top of the library. */
@NullMarked
package io.sluice.cli;

import org.jspecify.annotations.NullMarked;
