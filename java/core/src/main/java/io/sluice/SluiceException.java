package io.sluice;

import io.sluice.error.Failure;
import org.jspecify.annotations.Nullable;

/**
 * Bad input or a failure, with a one-line message that names the thing, the cause and the way out.
 */
public class SluiceException extends Failure {
  private static final long serialVersionUID = 1;

  /** Creates an exception whose message is fit to show a user. */
  public SluiceException(String message) {
    super(message, null);
  }

  /** Creates an exception whose message is fit to show a user, and keeps its cause. */
  public SluiceException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }

  /** Makes these for the packages below this one. */
  public static final class Provider implements Failure.Factory {
    /** For {@link java.util.ServiceLoader}. */
    public Provider() {}

    @Override
    public Failure create(String message, @Nullable Throwable cause) {
      return new SluiceException(message, cause);
    }
  }
}
