package io.sluice;

/**
 * Bad input or a failure, with a one-line message that names the thing, the cause and the way out.
 */
public class SluiceException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Creates an exception whose message is fit to show a user. */
  public SluiceException(String message) {
    super(message);
  }

  /** Creates an exception whose message is fit to show a user, and keeps its cause. */
  public SluiceException(String message, Throwable cause) {
    super(message, cause);
  }
}
