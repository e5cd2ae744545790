/**
 * Trains DVC and DCVC. It may touch {@code codec.paper}, {@code video}, {@code tensor} and the
 * bindings.
 */
@NullMarked
package io.sluice.train.paper;

import org.jspecify.annotations.NullMarked;
