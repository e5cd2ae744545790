/** What users' policies of version 1 need in order to act. Nothing new may depend on it. */
@NullMarked
package io.sluice.agent.stored;

import org.jspecify.annotations.NullMarked;
