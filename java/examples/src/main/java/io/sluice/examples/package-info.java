/** Whole programs, one to a file, that use only the library's public API. */
@NullMarked
package io.sluice.examples;

import org.jspecify.annotations.NullMarked;
