package io.sluice.batch;

import java.io.Serializable;

/**
 * Work that may run in any process that sees the same files, and may run twice.
 *
 * @param <T> its result
 */
public interface Task<T extends Serializable> extends Serializable {
  /** Does the work. */
  T call();
}
