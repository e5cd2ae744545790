/**
 * The built-in codec: its entropy coding, its weights and their training. Its networks and samples
 * are native, so it touches the bindings.
 */
@NullMarked
package io.sluice.codec.lite;

import org.jspecify.annotations.NullMarked;
