package io.sluice.loop;

import io.sluice.error.Failure;
import io.sluice.stream.StreamOutput;
import io.sluice.stream.Syntax;
import java.util.Locale;
import java.util.OptionalLong;

/**
 * The size that a whole file may have.
 *
 * @param bytes which it never passes
 */
public record SizeLimit(long bytes) {
  // Half way between the least that was asked for and the most.
  private static final double AIM = 0.977;

  /** Sets a loop's bitrate and its hard limit, before its first frame. */
  public void impose(EncodingLoop loop, StreamOutput output) {
    long frames = loop.frameCount();
    long micros = loop.expectedEndMicros();
    OptionalLong around =
        frames == 0 ? OptionalLong.empty() : output.overhead(loop.format(), frames, micros);
    if (around.isEmpty()) {
      throw Failure.of(
          "a target size needs the video's length and the size of its sound, which a pipe does not tell; save it to a file first, or give a bitrate");
    }
    loop.target().begin(bitrate(around.getAsLong(), frames, micros));
    loop.limitBytes(bytes - around.getAsLong(), output.bytesAKeyFrame());
  }

  /** Returns the video's bits a second, if so many bytes go around it. */
  public double bitrate(long around, long frames, long micros) {
    double video = AIM * (double) bytes - (double) around;
    if (video < (double) frames * Syntax.REPEAT_BYTES) {
      throw Failure.of(
          String.format(
              Locale.ROOT,
              "%,d bytes leave no room for %,d frames%s; raise the target size",
              bytes,
              frames,
              around > bytes / 2
                  ? String.format(
                      Locale.ROOT,
                      " beside the %,d bytes of their container and sound, which --no-audio drops",
                      around)
                  : ""));
    }
    return 8e6 * video / (double) micros;
  }

  /** Refuses a file that came out too large. */
  public void check(long written) {
    if (written > bytes) {
      throw Failure.of(
          String.format(
              Locale.ROOT,
              "the result has %,d bytes, over the target size of %,d",
              written,
              bytes));
    }
  }
}
