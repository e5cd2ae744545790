/**
 * A policy: its file, its networks, and how it draws an action. It may touch {@code agent.nn},
 * {@code control} and {@code tensor}.
 */
@NullMarked
package io.sluice.agent.policy;

import org.jspecify.annotations.NullMarked;
