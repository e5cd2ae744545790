/**
 * The paper's four codecs: DVC, DCVC, DCVC-DC and DCVC-RT. The networks are native; here are their
 * weights, their entropy coding and their training. It may touch {@code codec}, {@code entropy},
 * {@code tensor}, {@code video} and its own bindings.
 */
@NullMarked
package io.sluice.codec.paper;

import org.jspecify.annotations.NullMarked;
