/** Finds the installed codecs and controllers. It may touch {@code error}. */
@NullMarked
package io.sluice.plugin;

import org.jspecify.annotations.NullMarked;
