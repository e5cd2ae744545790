package io.sluice.video;

import io.sluice.io.Cleanup;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashSet;
import javax.imageio.ImageIO;
import javax.imageio.stream.MemoryCacheImageOutputStream;

/** PNG files, one a frame. They gather in a hidden folder, and move into place at the end. */
final class PngSink implements FrameSink {
  private final FramePattern pattern;
  private final Path staging;
  private final VideoFormat format;
  private final BufferedImage image;
  private final Cleanup cleanup;
  private long frames;

  PngSink(FramePattern pattern, VideoFormat format) throws IOException {
    this.pattern = pattern;
    this.format = format;
    image = new BufferedImage(format.width(), format.height(), BufferedImage.TYPE_INT_RGB);
    // The folder itself is made last, so that a failure leaves nothing.
    var nearest = pattern.folder().toAbsolutePath();
    while (!Files.exists(nearest) && nearest.getParent() != null) {
      nearest = nearest.getParent();
    }
    staging = Files.createTempDirectory(nearest, ".part-");
    cleanup = new Cleanup(this::discard);
  }

  @Override
  public synchronized void write(Frame frame) throws IOException {
    if (pattern.digits() == 0 && frames == 1) {
      throw new BadVideoException(
          "one PNG cannot hold several frames; name a folder, as in frames/");
    }
    Images.paint(frame, format, image);
    try (var file = Files.newOutputStream(staging.resolve(pattern.name(++frames)));
        var output = new MemoryCacheImageOutputStream(file)) {
      ImageIO.write(image, "png", output);
    } catch (IOException e) {
      throw e.getCause() instanceof IOException cause ? cause : e;
    }
  }

  @Override
  public synchronized void finish() throws IOException {
    var stale = new HashSet<>(pattern.existing());
    Files.createDirectories(pattern.folder().toAbsolutePath());
    for (long number = 1; number <= frames; number++) {
      var target = pattern.folder().resolve(pattern.name(number));
      Files.move(staging.resolve(pattern.name(number)), target, StandardCopyOption.ATOMIC_MOVE);
      stale.remove(target);
    }
    // The tail of a longer, earlier output would be read as part of this one.
    for (var file : stale) {
      Files.delete(file);
    }
  }

  @Override
  public void close() {
    cleanup.run();
  }

  private synchronized void discard() throws IOException {
    for (long number = 1; number <= frames; number++) {
      Files.deleteIfExists(staging.resolve(pattern.name(number)));
    }
    Files.deleteIfExists(staging);
  }
}
