/**
 * Plan, code, observe: the one loop that every encoder runs, with its buffer and references, and
 * the decoders' counterpart. It may touch the two seams, the container, and the root's results.
 */
@NullMarked
package io.sluice.loop;

import org.jspecify.annotations.NullMarked;
