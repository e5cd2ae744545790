/**
 * Reads and writes Matroska (RFC 9559), and carries the tracks that go with a video unopened. It
 * knows no codec and no picture.
 */
@NullMarked
package io.sluice.matroska;

import org.jspecify.annotations.NullMarked;
