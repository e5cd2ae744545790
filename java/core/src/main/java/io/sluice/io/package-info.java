/** Writes files whole or not at all, and puts I/O failures into words. It touches nothing else. */
@NullMarked
package io.sluice.io;

import org.jspecify.annotations.NullMarked;
