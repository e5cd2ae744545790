package io.sluice.eval;

import io.sluice.SluiceException;
import io.sluice.batch.Source;
import io.sluice.io.AtomicFile;
import io.sluice.io.Failures;
import io.sluice.io.Ffmpeg;
import io.sluice.io.ScratchFolder;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;

/**
 * A trial of a classical encoder.
 *
 * @param setting one of its qualities, or if {@code controlled} a target in bits a second
 */
record PeerTrial(Source source, Peer peer, int gop, boolean controlled, double setting)
    implements Trial {
  private static final ReadOptions EACH_FRAME_ONCE =
      ReadOptions.DEFAULT.withEightBits().withFrameRate(new Ratio(30, 1));

  /** Tells whether the peers can code this format: their 4:2:0 has no odd sizes. */
  static boolean accepts(VideoFormat format) {
    return format.width() % 2 == 0
        && format.height() % 2 == 0
        && Math.min(format.width(), format.height()) >= 64;
  }

  @Override
  public Result call() {
    // All take whole kilobits, and are judged against the target that they were given.
    long kilobits = Math.max(1, Math.round(setting / 1000));
    try (var scratch = ScratchFolder.create()) {
      Path input = scratch.file("source.y4m");
      Path stream = scratch.file("stream." + peer.format());
      double frameRate = copySource(input);
      var arguments = new ArrayList<>(List.of("-i", Ffmpeg.url(input)));
      arguments.addAll(peer.options(gop, controlled, controlled ? kilobits : Math.round(setting)));
      arguments.add(Ffmpeg.url(stream));
      long start = System.nanoTime();
      Ffmpeg.run(arguments);
      double seconds = (System.nanoTime() - start) / 1e9;
      byte[] bytes = Files.readAllBytes(stream);
      double asked = controlled ? 1000.0 * kilobits : setting;
      return new Result(
          new Run(asked, bytes.length, frameRate, seconds, measure(stream, bytes)), bytes);
    } catch (IOException e) {
      throw Failures.reading("the stream of " + peer.label(), e);
    }
  }

  @Override
  public <T> T decode(byte[] stream, Function<Iterator<Frame>, T> viewer) {
    try (var scratch = ScratchFolder.create()) {
      Path file = scratch.file("stream." + peer.format());
      AtomicFile.write(file, stream);
      try (var video = VideoReader.open(file, EACH_FRAME_ONCE)) {
        return viewer.apply(video.iterator());
      }
    }
  }

  // The peers get exactly the samples that Sluice's codecs get.
  private double copySource(Path copy) {
    try (var video = source.open();
        var writer = VideoWriter.create(copy, video.format())) {
      video.forEach(writer::write);
      return video.format().frameRate().value();
    }
  }

  private List<Run.Frame> measure(Path stream, byte[] bytes) {
    String from = Ffmpeg.url(stream);
    List<Quality> quality = decode(bytes, decoded -> Quality.of(source, decoded));
    // A line for each packet: stream, dts, pts, duration, size, checksum.
    List<Integer> sizes =
        Ffmpeg.run(List.of("-f", peer.format(), "-i", from, "-c", "copy", "-f", "framecrc", "-"))
            .lines()
            .filter(line -> line.startsWith("0,"))
            .map(line -> Integer.valueOf(line.split(",")[4].strip()))
            .toList();
    if (sizes.size() != quality.size()) {
      throw new SluiceException(source.path() + ": " + peer.label() + " did not code every frame");
    }
    var frames = new ArrayList<Run.Frame>();
    for (int i = 0; i < sizes.size(); i++) {
      frames.add(quality.get(i).toFrame(i % gop == 0, sizes.get(i), Double.NaN, 1));
    }
    return frames;
  }

  @Override
  public String identity(Fingerprints fingerprints) {
    return this
        + fingerprints.ofFile(source.path())
        + fingerprints.ofFfmpeg()
        + peer.options(gop, controlled, 0);
  }
}
