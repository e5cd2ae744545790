package io.sluice.video.png;

import io.sluice.io.BadVideoException;
import io.sluice.io.FileNames;
import io.sluice.io.Notices;
import io.sluice.video.Frame;
import io.sluice.video.Images;
import io.sluice.video.PictureSource;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoFormat.Range;
import io.sluice.video.VideoFormat.Siting;
import io.sluice.video.VideoTags;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.stream.FileImageInputStream;

/** PNG files, one a frame. They become BT.601 in limited range, as they do in ffmpeg. */
public final class PngSource implements PictureSource {
  private final List<Path> files;
  private final VideoFormat format;

  private final Consumer<String> notices;
  private boolean toldOfAlpha;
  private int next;

  /** One step of reading a file. */
  private interface Step<T> {
    T apply(ImageReader reader) throws IOException;
  }

  public PngSource(List<Path> files, ReadOptions options, Consumer<String> notices)
      throws IOException {
    this.files = files;
    this.notices = notices;
    VideoFormat plain =
        open(
            files.getFirst(),
            reader ->
                VideoFormat.of(
                    reader.getWidth(0), reader.getHeight(0), ReadOptions.ASSUMED_FRAME_RATE));
    notices.accept(Notices.converted("RGB", 8) + " (BT.601, limited range)");
    var chunks = PngChunks.of(files.getFirst());
    format = plain.withSamples(Range.LIMITED, Matrix.BT601, Siting.CENTER).withTags(chunks.tags());
    if (chunks.hasProfile() && chunks.tags().equals(VideoTags.NONE)) {
      notices.accept("its ICC profile is dropped");
    }
    tellOfAlpha(open(files.getFirst(), r -> r.getImageTypes(0).next().getColorModel().hasAlpha()));
    if (options.frameRate().isEmpty()) {
      notices.accept(Notices.NO_FRAME_RATE);
    }
  }

  @Override
  public VideoFormat format() {
    return format;
  }

  @Override
  public OptionalLong count(long first, long end) {
    return OptionalLong.of(files.size());
  }

  @Override
  public boolean read(Frame target) throws IOException {
    if (next == files.size()) {
      return false;
    }
    Path file = files.get(next++);
    var image = open(file, this::decode);
    tellOfAlpha(image.getColorModel().hasAlpha());
    Images.toFrame(image, format, true, PngChunks.of(file).narrowRange(), target);
    return true;
  }

  private void tellOfAlpha(boolean hasAlpha) {
    if (hasAlpha && !toldOfAlpha) {
      toldOfAlpha = true;
      notices.accept(Notices.ALPHA);
    }
  }

  @Override
  public void skip(long frames) {
    next = (int) frames;
  }

  private BufferedImage decode(ImageReader reader) throws IOException {
    if (reader.getWidth(0) != format.width() || reader.getHeight(0) != format.height()) {
      throw new IOException(
          "it is "
              + (reader.getWidth(0) + "x" + reader.getHeight(0))
              + ", and the first frame is "
              + (format.width() + "x" + format.height()));
    }
    return reader.read(0);
  }

  private static <T> T open(Path file, Step<T> step) throws BadVideoException {
    var reader = ImageIO.getImageReadersByFormatName("png").next();
    try (var input = new FileImageInputStream(file.toFile())) {
      reader.setInput(input, true, true);
      return step.apply(reader);
    } catch (IOException | RuntimeException e) {
      var cause =
          e.getCause() instanceof OutOfMemoryError ? "the heap is too small" : e.getMessage();
      throw new BadVideoException(FileNames.of(file) + " cannot be a frame: " + cause, e);
    } finally {
      reader.dispose();
    }
  }

  @Override
  public void close() {}
}
