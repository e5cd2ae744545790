package io.sluice.error;

import java.util.ServiceLoader;
import org.jspecify.annotations.Nullable;

/**
 * Bad input or a failure. Every one is an {@code io.sluice.SluiceException}, which is the name to
 * catch. The packages that {@code io.sluice} is built on make theirs here, so that none of them
 * depends on it in turn.
 */
public abstract class Failure extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Takes a message that is fit to show a user. */
  protected Failure(String message, @Nullable Throwable cause) {
    super(message, cause);
  }

  /** Returns a failure whose one-line message names the thing, the cause and the way out. */
  public static Failure of(String message) {
    return of(message, null);
  }

  /** Returns a failure that keeps its cause. */
  public static Failure of(String message, @Nullable Throwable cause) {
    return ServiceLoader.load(Factory.class, Factory.class.getClassLoader())
        .findFirst()
        .orElseThrow()
        .create(message, cause);
  }

  /** Makes failures, through {@link ServiceLoader}. */
  public interface Factory {
    /** Returns a new one. */
    Failure create(String message, @Nullable Throwable cause);
  }
}
