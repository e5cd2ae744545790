package io.sluice.video.ffmpeg;

import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import io.sluice.io.Ffmpeg;
import io.sluice.matroska.MatroskaReader;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import io.sluice.video.y4m.PictureInput;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Every picture that ffmpeg decodes from a container, once, with its time. */
final class RawPictures implements Closeable {
  private final Ffmpeg ffmpeg;
  private final ContainerClock clock;
  private final ByteInput input;
  private final PictureInput samples;
  private final long pictureBytes;
  private @Nullable MatroskaReader reader;
  private OptionalLong next = OptionalLong.empty();
  private double lastStamp;
  private long count;
  private volatile boolean brokenPacket;

  RawPictures(
      Container container,
      Conversion conversion,
      List<String> seek,
      VideoFormat format,
      ContainerClock clock)
      throws IOException {
    this.clock = clock;
    ffmpeg =
        conversion.start(
            container,
            seek,
            format,
            line -> brokenPacket = brokenPacket || Truncation.isLogged(line));
    input = ByteInput.of(ffmpeg.output(), 1 << 16);
    samples = new PictureInput(input, conversion.layout(format), format);
    pictureBytes = conversion.layout(format).frameBytes(format.width(), format.height());
  }

  /** Waits for the next picture, and returns its time. At the end there is none. */
  OptionalLong nextMicros() throws IOException {
    if (next.isPresent() || input.atEnd()) {
      return next;
    }
    reader = reader == null ? new MatroskaReader(input, _ -> true) : reader;
    MatroskaReader.Head head = reader.next();
    if (head != null) {
      if (head.size() != pictureBytes) {
        throw new BadVideoException(
            "ffmpeg did not fit frame " + count + " to the first one's size");
      }
      lastStamp = Stamps.of(head.micros());
      next = OptionalLong.of(clock.place(lastStamp));
    }
    return next;
  }

  /** Reads the picture that was waited for, and returns its time. */
  long read(Frame target) throws IOException {
    long micros = next.orElseThrow();
    next = OptionalLong.empty();
    samples.read(target);
    count++;
    return micros;
  }

  /** Waits for ffmpeg to end, and tells whether it met a packet that was not whole. */
  boolean finish() throws IOException {
    if (!ffmpeg.succeeded()) {
      throw new BadVideoException(
          "ffmpeg stopped before the end" + (complaint().isEmpty() ? "" : ": " + complaint()));
    }
    return brokenPacket;
  }

  ContainerClock clock() {
    return clock;
  }

  double lastStamp() {
    return lastStamp;
  }

  long count() {
    return count;
  }

  String complaint() {
    return ffmpeg.complaint();
  }

  @Override
  public void close() {
    ffmpeg.close();
  }
}
