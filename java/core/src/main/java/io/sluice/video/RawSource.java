package io.sluice.video;

import io.sluice.video.ReadOptions.Size;
import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoFormat.Range;
import java.io.IOException;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.function.Consumer;

/** Planar pictures with no header, described by the user or by the file's name. */
final class RawSource implements FrameSource {
  private final ByteInput input;
  private final SampleLayout layout;
  private final VideoFormat format;
  private final PictureInput pictures;
  private OptionalLong frameCount = OptionalLong.empty();

  RawSource(ByteInput input, RawName name, ReadOptions options, Consumer<String> notices)
      throws BadVideoException {
    this.input = input;
    var given = options.pixelFormat().flatMap(SampleLayout::ofPixelFormat);
    layout = given.isPresent() ? given.get() : name.layout();
    Size size =
        (options.size().isPresent() ? options.size() : name.size())
            .orElseThrow(
                () ->
                    new BadVideoException(
                        "raw YUV does not record its picture size; give --size WxH, or put it in"
                            + " the name, as in clip_416x240_50.yuv"));
    var frameRate = options.frameRate().or(name::frameRate);
    format =
        new VideoFormat(
            size.width(),
            size.height(),
            frameRate.orElse(Sources.ASSUMED_FRAME_RATE),
            new Ratio(1, 1),
            Range.LIMITED,
            Matrix.UNSPECIFIED,
            layout.convertedSiting());
    pictures =
        new PictureInput(input, layout, size.width(), size.height(), Range.LIMITED, VideoTags.NONE);
    if (frameRate.isEmpty()) {
      notices.accept(Sources.NO_FRAME_RATE);
    }
    if (!layout.isI420()) {
      notices.accept(Sources.converted(layout.describe()));
    }
  }

  /**
   * Counts the frames in a file. A remainder is the only sign of a wrong size, so it is refused.
   */
  void count(long fileBytes, long endFrame) throws BadVideoException {
    long frameBytes = layout.frameBytes(format.width(), format.height());
    long frames = fileBytes / frameBytes;
    if (fileBytes % frameBytes != 0 && endFrame > frames) {
      throw new BadVideoException(
          String.format(
              Locale.ROOT,
              "its length of %,d bytes does not fit %dx%d %s, where %s; check --size and"
                  + " --pix-fmt%s",
              fileBytes,
              format.width(),
              format.height(),
              layout.describe(),
              BadVideoException.cutFrame(frames, fileBytes % frameBytes, frameBytes),
              BadVideoException.wayOut(frames)));
    }
    frameCount = OptionalLong.of(frames);
  }

  @Override
  public VideoFormat format() {
    return format;
  }

  @Override
  public OptionalLong frameCount() {
    return frameCount;
  }

  @Override
  public boolean read(Frame target) throws IOException {
    if (input.atEnd()) {
      return false;
    }
    pictures.read(target);
    return true;
  }

  @Override
  public void skip(long frames) throws IOException {
    if (frameCount.isPresent()) {
      pictures.seek(frames, frames * layout.frameBytes(format.width(), format.height()));
    } else {
      FrameSource.super.skip(frames);
    }
  }

  @Override
  public void close() throws IOException {
    input.close();
  }
}
