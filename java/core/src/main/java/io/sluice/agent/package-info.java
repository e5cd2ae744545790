/**
 * The learned controllers: what they see, their networks, and their stored policies. It may touch
 * {@code control}, {@code codec}, {@code video} and {@code tensor}, and its network wrappers the
 * bindings.
 */
@NullMarked
package io.sluice.agent;

import org.jspecify.annotations.NullMarked;
