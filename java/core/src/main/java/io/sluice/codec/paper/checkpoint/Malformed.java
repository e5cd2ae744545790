package io.sluice.codec.paper.checkpoint;

/** What is wrong with a checkpoint's content, in words that follow the file's name. */
final class Malformed extends RuntimeException {
  private static final long serialVersionUID = 1;

  Malformed(String problem) {
    super(problem);
  }

  static void unless(boolean condition, String problem) {
    if (!condition) {
      throw new Malformed(problem);
    }
  }
}
