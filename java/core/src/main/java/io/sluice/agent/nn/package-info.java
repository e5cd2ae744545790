/**
 * Thin wrappers of the shim's small networks, and the rows that they read. It may touch {@code
 * tensor} and the bindings.
 */
@NullMarked
package io.sluice.agent.nn;

import org.jspecify.annotations.NullMarked;
