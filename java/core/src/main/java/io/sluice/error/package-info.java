/** What every package throws. It touches no other. */
@NullMarked
package io.sluice.error;

import org.jspecify.annotations.NullMarked;
