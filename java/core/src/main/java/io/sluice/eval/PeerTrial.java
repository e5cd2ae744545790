package io.sluice.eval;

import io.sluice.SluiceException;
import io.sluice.batch.Source;
import io.sluice.codec.Distortion;
import io.sluice.io.ScratchFolder;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * A trial of a classical encoder.
 *
 * @param setting one of its qualities, or if {@code controlled} a target in bits a second
 */
record PeerTrial(Source source, Peer peer, int gop, boolean controlled, double setting)
    implements Trial {
  private static final ReadOptions EACH_FRAME_ONCE =
      ReadOptions.DEFAULT.withFrameRate(new Ratio(30, 1));

  /** Tells whether the peers can code this format: their 4:2:0 has no odd sizes. */
  static boolean accepts(VideoFormat format) {
    return format.width() % 2 == 0
        && format.height() % 2 == 0
        && Math.min(format.width(), format.height()) >= 64;
  }

  @Override
  public Run call() {
    // All take whole kilobits, and are judged against the target that they were given.
    long kilobits = Math.max(1, Math.round(setting / 1000));
    try (var scratch = ScratchFolder.create()) {
      Path input = scratch.file("source.y4m");
      Path stream = scratch.file("stream." + peer.format());
      double frameRate = copySource(input);
      var arguments = new ArrayList<>(List.of("-i", "file:" + input));
      arguments.addAll(peer.options(gop, controlled, controlled ? kilobits : Math.round(setting)));
      arguments.add("file:" + stream);
      long start = System.nanoTime();
      Ffmpeg.run(arguments);
      double seconds = (System.nanoTime() - start) / 1e9;
      List<Run.Frame> frames = measure(stream);
      return new Run(
          controlled ? 1000.0 * kilobits : setting,
          stream.toFile().length(),
          frameRate,
          seconds,
          frames);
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

  private List<Run.Frame> measure(Path stream) {
    String from = "file:" + stream;
    List<Distortion> quality;
    try (var video = VideoReader.open(stream, EACH_FRAME_ONCE)) {
      quality = Quality.of(source, video.iterator());
    }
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
      Distortion d = quality.get(i);
      frames.add(new Run.Frame(i % gop == 0, sizes.get(i), Double.NaN, 1, d.psnrY(), d.psnrYuv()));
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
