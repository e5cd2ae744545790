package io.sluice.video.y4m;

import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import io.sluice.io.Notices;
import io.sluice.video.Frame;
import io.sluice.video.PictureSource;
import io.sluice.video.PixelFormat;
import io.sluice.video.ReadOptions;
import io.sluice.video.ReadOptions.Size;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoFormat.Range;
import java.io.IOException;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.function.Consumer;

/** Planar pictures with no header, described by the user or by the file's name. */
public final class RawSource implements PictureSource {
  private final ByteInput input;
  private final PixelFormat layout;
  private final VideoFormat format;
  private final PictureInput pictures;
  private final OptionalLong bytes;

  /** Takes an input, which has so many bytes if it is a file. */
  public RawSource(
      ByteInput input,
      OptionalLong bytes,
      RawName name,
      ReadOptions options,
      Consumer<String> notices)
      throws BadVideoException {
    this.input = input;
    this.bytes = bytes;
    var given = options.pixelFormat().flatMap(PixelFormat::named);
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
        VideoFormat.of(
                size.width(), size.height(), frameRate.orElse(ReadOptions.ASSUMED_FRAME_RATE))
            .withSamples(Range.LIMITED, Matrix.UNSPECIFIED, layout.convertedSiting())
            .withDepth(layout.frameDepth());
    pictures = new PictureInput(input, layout, format);
    if (frameRate.isEmpty()) {
      notices.accept(Notices.NO_FRAME_RATE);
    }
    layout.explain(options.applyTo(format).depth(), notices);
  }

  /** A remainder is the only sign of a wrong size, so it is refused. */
  @Override
  public OptionalLong count(long first, long endFrame) throws BadVideoException {
    if (bytes.isEmpty()) {
      return bytes;
    }
    long fileBytes = bytes.getAsLong();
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
    return OptionalLong.of(frames);
  }

  @Override
  public VideoFormat format() {
    return format;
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
    if (bytes.isPresent()) {
      pictures.seek(frames, frames * layout.frameBytes(format.width(), format.height()));
    } else {
      PictureSource.super.skip(frames);
    }
  }

  @Override
  public void close() throws IOException {
    input.close();
  }
}
