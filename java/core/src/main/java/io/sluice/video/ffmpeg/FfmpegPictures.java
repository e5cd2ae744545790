package io.sluice.video.ffmpeg;

import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import io.sluice.io.Ffmpeg;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoFormat.Range;
import io.sluice.video.ffmpeg.PictureLog.Picture;
import io.sluice.video.ffmpeg.PictureLog.Shape;
import io.sluice.video.y4m.PictureInput;
import java.io.IOException;
import java.nio.channels.Channels;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** Every picture that ffmpeg decodes from a container, once, at the size of the first. */
final class FfmpegPictures implements AutoCloseable {
  private static final int MAX_NOTICES = 20;

  private final Conversion conversion;
  private final VideoFormat format;
  private final Consumer<String> notices;
  private final PictureLog log = new PictureLog();
  private final Ffmpeg ffmpeg;
  private final ByteInput input;
  private final Set<String> changesTold = new HashSet<>();
  private Picture previous;
  private PictureInput samples;

  FfmpegPictures(
      Container container, Conversion conversion, VideoFormat format, Consumer<String> notices)
      throws IOException {
    this.conversion = conversion;
    this.format = format;
    this.notices = notices;
    previous = conversion.first();
    ffmpeg = conversion.start(container, log);
    input = new ByteInput(Channels.newChannel(ffmpeg.output()));
    samples = samplesOf(previous.shape());
  }

  /** Waits for the next picture, and describes it. {@link #read} must follow. */
  Optional<Picture> next() throws IOException {
    return input.atEnd() ? Optional.empty() : Optional.of(log.take());
  }

  /** Reads the picture that was last described, which becomes this frame of the video. */
  void read(Picture picture, long frame, Frame target) throws IOException {
    explainChanges(picture, frame);
    Shape shape = picture.delivered();
    if (shape.width() > format.width() || shape.height() > format.height()) {
      throw new BadVideoException("ffmpeg did not fit frame " + frame + " to the first one's size");
    }
    if (!shape.equals(previous.delivered())) {
      samples = samplesOf(shape);
    }
    previous = picture;
    boolean fills = shape.width() == format.width() && shape.height() == format.height();
    samples.read(fills ? target : betweenBars(target, shape));
  }

  /** Waits for ffmpeg to end, and tells whether it met a packet that was not whole. */
  boolean finish() throws IOException {
    if (!ffmpeg.succeeded()) {
      throw new BadVideoException(
          "ffmpeg stopped before the end" + (complaint().isEmpty() ? "" : ": " + complaint()));
    }
    return log.sawBrokenPacket();
  }

  String complaint() {
    return ffmpeg.complaint();
  }

  @Override
  public void close() {
    ffmpeg.close();
  }

  private PictureInput samplesOf(Shape shape) {
    return new PictureInput(
        input, conversion.layout(), format.withSize(shape.width(), shape.height()));
  }

  private void explainChanges(Picture picture, long frame) {
    if (!picture.shape().equals(previous.shape())) {
      boolean bars =
          picture.delivered().width() < format.width()
              || picture.delivered().height() < format.height();
      tell(
          frame,
          ("the size changes from " + previous.shape() + " to " + picture.shape())
              + ("; it is fitted to " + format.width() + "x" + format.height())
              + (bars ? " with black bars" : ""));
    }
    if (!picture.colour().equals(previous.colour())) {
      tell(
          frame,
          ("range/matrix/primaries/transfer change from " + previous.colour())
              + (" to " + picture.colour() + "; the stream keeps the first frame's tags"));
    }
    if (picture.fieldOrder() != previous.fieldOrder()) {
      tell(frame, "the field order changes; the stream keeps the first frame's");
    }
  }

  private void tell(long frame, String change) {
    if (changesTold.size() < MAX_NOTICES && changesTold.add(change)) {
      notices.accept("at frame " + frame + " " + change);
    }
  }

  /** Paints the frame black, and returns its middle. */
  private Frame betweenBars(Frame frame, Shape shape) {
    // Whole chroma samples across, and whole chroma rows of both fields down.
    int left = (format.width() - shape.width()) / 4 * 2;
    int top = (format.height() - shape.height()) / 8 * 4;
    int chromaWidth = (shape.width() + 1) / 2;
    int chromaHeight = (shape.height() + 1) / 2;
    int black = format.range() == Range.FULL ? 0 : 16;
    return new Frame(
        window(frame.y(), black, left, top, shape.width(), shape.height()),
        window(frame.u(), 128, left / 2, top / 2, chromaWidth, chromaHeight),
        window(frame.v(), 128, left / 2, top / 2, chromaWidth, chromaHeight));
  }

  private static Plane window(Plane plane, int black, int left, int top, int width, int height) {
    for (int y = 0; y < plane.height(); y++) {
      plane.row(y).fill((byte) black);
    }
    var samples = plane.samples().asSlice((long) top * plane.stride() + left);
    return new Plane(samples, width, height, plane.stride());
  }
}
