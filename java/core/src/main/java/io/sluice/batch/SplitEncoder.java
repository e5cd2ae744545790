package io.sluice.batch;

import io.sluice.EncodeSummary;
import io.sluice.SluiceException;
import io.sluice.io.Failures;
import io.sluice.io.ScratchFolder;
import io.sluice.lookahead.CutDetector;
import io.sluice.lookahead.Timeline;
import io.sluice.loop.Gop;
import io.sluice.loop.SizeLimit;
import io.sluice.stream.Joining;
import io.sluice.stream.StreamOutput;
import io.sluice.stream.StreamSource;
import io.sluice.video.FrameClock;
import io.sluice.video.VideoFormat;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Encodes a long video in parts that begin where key frames would fall anyway, and joins them into
 * one ordinary stream. A first pass gives each part its share of the target, so hard parts get
 * more.
 */
public final class SplitEncoder {
  // A controller needs some frames to land on its target, and a lost part should cost little.
  private static final int MIN_PART_FRAMES = 64;
  private static final int MAX_PART_FRAMES = 1800;
  private static final int WANTED_PARTS = 32;

  private final Encoding whole;
  private final long micros;
  private final long frames;

  private final VideoFormat format;

  /**
   * Plans the parts. They depend on the video alone, so every cluster gives the same stream.
   *
   * @throws SluiceException if the video cannot be read, or cannot be read twice
   */
  public SplitEncoder(Encoding whole) {
    this.whole = whole;
    String path = whole.source().path();
    try (var video = whole.source().open()) {
      format = video.format();

      micros = video.duration().map(FrameClock::micros).orElse(0L);
      frames =
          video
              .frameCount()
              .orElseThrow(() -> new SluiceException(path + ": its length is not known"));
    }
  }

  /** Returns about the most memory that a part takes outside the heap. */
  public long memoryBytes() {
    return Encoding.memoryBytes(whole.codec(), format, whole.rate().lookahead());
  }

  /** Returns the number of frames in the video. */
  public long frames() {
    return frames;
  }

  /**
   * Writes the stream with the video's other tracks, and leaves the output open.
   *
   * @param size takes the place of the target's bitrate
   * @param progress gets the number of frames in each part that is finished
   */
  public EncodeSummary encode(
      Workers workers,
      StreamOutput output,
      Optional<SizeLimit> size,
      LongConsumer progress,
      Consumer<String> warnings) {
    try (var scratch = ScratchFolder.create();
        var video = whole.source().open()) {
      output.attach(video.otherTracks());
      Encoding aimed = size.map(limit -> aimedAt(limit, video.format(), output)).orElse(whole);
      List<Part> parts = shared(parts(aimed, workers), aimed.rate(), workers);
      var totals = new Totals[parts.size()];
      var files =
          IntStream.range(0, parts.size()).mapToObj(i -> scratch.file("part-" + i)).toList();
      workers.run(
          parts,
          (coded, index) -> {
            try {
              Files.write(files.get(index), coded.stream());
            } catch (IOException e) {
              throw Failures.writing(files.get(index), e);
            }
            totals[index] = coded.totals();
            long first = parts.get(index).encoding().source().firstFrame();
            coded
                .warnings()
                .forEach(w -> warnings.accept("the part from frame " + first + ": " + w));
            progress.accept(coded.totals().frames());
          });
      var joiner = new Joining(output);
      for (Path file : files) {
        try (var part = StreamSource.open(file)) {
          joiner.append(part.reader(), part.name(), 0);
        }
      }
      long written = joiner.finish();
      size.ifPresent(limit -> limit.check(written));
      return summary(aimed.rate(), List.of(totals), joiner.frames(), joiner.bytes());
    }
  }

  private Encoding aimedAt(SizeLimit size, VideoFormat format, StreamOutput output) {
    var target = (Rate.Target) whole.rate();
    double bitrate =
        size.bitrate(output.overhead(format, frames, micros).orElseThrow(), frames, micros);
    return whole.at(target.withBitrate(bitrate));
  }

  private List<Part> parts(Encoding aimed, Workers workers) {
    long wanted = Math.clamp(frames / WANTED_PARTS, MIN_PART_FRAMES, MAX_PART_FRAMES);
    Timeline timeline = timeline(workers, wanted);
    var parts = new ArrayList<Part>();
    long first = 0;
    for (long key = 0;
        key <= frames - wanted;
        key = whole.gop().nextKey(key, timeline.micros(key), timeline)) {
      if (key - first >= wanted) {
        parts.add(new Part(aimed.of(whole.source().part(first, key - first))));
        first = key;
      }
    }
    // The last part takes the remainder, and reads to the end in case the count was short.
    parts.add(new Part(aimed.of(whole.source().part(first, Long.MAX_VALUE))));
    return parts;
  }

  private static List<Part> shared(List<Part> parts, Rate rate, Workers workers) {
    if (parts.size() == 1 || !(rate instanceof Rate.Target target) || target.lookahead() == 0) {
      return parts;
    }
    var found = new Survey.Found[parts.size()];
    workers.run(
        parts.stream().map(part -> new Survey(part.encoding())).toList(),
        (own, index) -> found[index] = own);
    double[] rates = Survey.share(List.of(found), target.bitsPerSecond());
    return IntStream.range(0, rates.length)
        .mapToObj(i -> new Part(parts.get(i).encoding().at(target.withBitrate(rates[i]))))
        .toList();
  }

  private Timeline timeline(Workers workers, long stretch) {
    var cuts = new HashSet<Long>();
    if (whole.gop() instanceof Gop.Automatic && frames >= 2 * stretch) {
      List<Scan> scans =
          LongStream.range(0, frames / stretch)
              .mapToObj(i -> new Scan(whole.source(), i * stretch, stretch))
              .toList();
      workers.run(scans, (found, _) -> cuts.addAll(found.cuts()));
    }
    var timeline = new Timeline(format.frameRate());
    for (long number = 0; number < frames; number++) {
      timeline.add(
          FrameClock.micros(number, format.frameRate()),
          cuts.contains(number) ? CutDetector.Verdict.CUT : CutDetector.Verdict.SAME_SCENE);
    }
    timeline.end();
    return timeline;
  }

  private EncodeSummary summary(Rate rate, List<Totals> parts, long joined, long bytes) {
    return new EncodeSummary(
        joined,
        bytes,
        8e6 * (double) bytes / (double) micros,
        rate instanceof Rate.Target target
            ? OptionalDouble.of(target.bitsPerSecond())
            : OptionalDouble.empty(),
        parts.stream().mapToDouble(p -> p.psnrY() * (double) p.frames()).sum() / (double) joined,
        parts.stream().mapToDouble(p -> p.psnrYuv() * (double) p.frames()).sum() / (double) joined,
        0,
        0,
        0,
        0);
  }

  private record Totals(long frames, double psnrY, double psnrYuv) implements Serializable {}

  private record Coded(byte[] stream, Totals totals, List<String> warnings)
      implements Serializable {}

  private record Part(Encoding encoding) implements Task<Coded> {
    @Override
    public Coded call() {
      var stream = new ByteArrayOutputStream();
      var warnings = new ArrayList<String>();
      try (var model = encoding.codec().load()) {
        EncodeSummary summary = encoding.run(model, stream, _ -> {}, warnings::add).summary();
        var totals = new Totals(summary.frames(), summary.psnrY(), summary.psnrYuv());
        return new Coded(stream.toByteArray(), totals, warnings);
      }
    }
  }
}
