package io.sluice.video.png;

import io.sluice.io.BadVideoException;
import io.sluice.io.Cleanup;
import io.sluice.io.FileNames;
import io.sluice.io.FileOutput;
import io.sluice.io.Placing;
import io.sluice.video.Frame;
import io.sluice.video.FrameSink;
import io.sluice.video.Images;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoTags;
import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.TreeSet;
import java.util.function.Consumer;
import javax.imageio.ImageIO;
import javax.imageio.stream.MemoryCacheImageOutputStream;

/** PNG files, one a frame. They gather in a hidden folder, and move into place at the end. */
public final class PngSink implements FrameSink {
  private final FramePattern pattern;
  private final Path staging;
  private final VideoFormat format;
  private final VideoTags tags;
  private final BufferedImage image;
  private final Cleanup cleanup;
  private final boolean replacesNothing;
  private final Consumer<String> notices;
  private long frames;

  public PngSink(
      FramePattern pattern, boolean replacesNothing, VideoFormat format, Consumer<String> notices)
      throws IOException {
    this.pattern = pattern;
    this.format = format;
    this.replacesNothing = replacesNothing;
    this.notices = notices;
    tags = format.tags();
    if (tags.isInterlaced()) {
      notices.accept("PNG records no field order; each file holds both fields");
    }
    if (format.matrix().nearest().equals(Matrix.UNSPECIFIED)
        && !format.matrix().equals(Matrix.UNSPECIFIED)) {
      notices.accept(
          "the matrix "
              + format.matrix()
              + " is taken for BT.601, so the colours are wrong; .y4m keeps them");
    }
    if (format.depth() > 8) {
      notices.accept("its PNG files have 8 bits a sample; .y4m has 10");
    }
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
  public synchronized void write(Frame frame, long micros) throws IOException {
    if (pattern.digits() == 0 && frames == 1) {
      throw new BadVideoException(
          "one PNG cannot hold several frames; name a folder, as in frames/");
    }
    Images.paint(frame, format, image);
    var png = new ByteArrayOutputStream();
    try (var output = new MemoryCacheImageOutputStream(png)) {
      ImageIO.write(image, "png", output);
    }
    Files.write(staging.resolve(pattern.name(++frames)), PngChunks.tagged(png.toByteArray(), tags));
  }

  @Override
  public synchronized void finish(long endMicros) throws IOException {
    List<Path> earlier = pattern.existing();
    Files.createDirectories(pattern.folder().toAbsolutePath());
    if (replacesNothing && !earlier.isEmpty()) {
      throw Placing.keepBeside(staging, pattern.folder().resolve("frames"));
    }
    var stale = new TreeSet<>(earlier);
    for (long number = 1; number <= frames; number++) {
      var target = pattern.folder().resolve(pattern.name(number));
      Path written = staging.resolve(pattern.name(number));
      // A frame beyond the earlier ones is as private as the first of them.
      if (!earlier.isEmpty()) {
        FileOutput.restrict(written, stale.remove(target) ? target : earlier.getFirst());
      }
      Files.move(written, target, StandardCopyOption.ATOMIC_MOVE);
    }
    if (!stale.isEmpty()) {
      notices.accept(
          stale.size()
              + " earlier "
              + (stale.size() == 1 ? "file stays" : "files stay")
              + " beside the new frames, from "
              + FileNames.of(stale.first())
              + " on, and would be read with them");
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
