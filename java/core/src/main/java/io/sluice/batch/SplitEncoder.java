package io.sluice.batch;

import io.sluice.EncodeSummary;
import io.sluice.SluiceException;
import io.sluice.StreamJoiner;
import io.sluice.io.Failures;
import io.sluice.io.ScratchFolder;
import io.sluice.lookahead.CutDetector;
import io.sluice.lookahead.Timeline;
import io.sluice.loop.Gop;
import io.sluice.video.FrameClock;
import io.sluice.video.Ratio;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Serializable;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Encodes a long video in parts that begin where key frames would fall anyway, and joins them into
 * one ordinary stream. Each part meets the target, so the whole does.
 */
public final class SplitEncoder {
  // A controller needs some frames to land on its target, and a lost part should cost little.
  private static final int MIN_PART_FRAMES = 64;
  private static final int MAX_PART_FRAMES = 1800;
  private static final int WANTED_PARTS = 32;

  private final Encoding whole;
  private final long frames;
  private final Ratio frameRate;

  /**
   * Plans the parts. They depend on the video alone, so every cluster gives the same stream.
   *
   * @throws SluiceException if the video cannot be read, or cannot be read twice
   */
  public SplitEncoder(Encoding whole) {
    this.whole = whole;
    String path = whole.source().path();
    try (var video = whole.source().open()) {
      frameRate = video.format().frameRate();
      frames =
          video
              .frameCount()
              .orElseThrow(() -> new SluiceException(path + ": its length is not known"));
    }
  }

  /** Returns the number of frames in the video. */
  public long frames() {
    return frames;
  }

  /**
   * Writes the stream, and leaves the output open.
   *
   * @param progress gets the number of frames in each part that is finished
   */
  public EncodeSummary encode(
      Workers workers, OutputStream output, LongConsumer progress, Consumer<String> warnings) {
    List<Part> parts = parts(workers);
    var totals = new Totals[parts.size()];
    try (var scratch = ScratchFolder.create()) {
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
      var counted = new CountingStream(output);
      long joined = StreamJoiner.join(files, counted);
      return summary(List.of(totals), joined, counted.bytes);
    }
  }

  private List<Part> parts(Workers workers) {
    long wanted = Math.clamp(frames / WANTED_PARTS, MIN_PART_FRAMES, MAX_PART_FRAMES);
    Timeline timeline = timeline(workers, wanted);
    var parts = new ArrayList<Part>();
    long first = 0;
    for (long key = 0;
        key <= frames - wanted;
        key = whole.gop().nextKey(key, timeline.micros(key), timeline)) {
      if (key - first >= wanted) {
        parts.add(new Part(whole.of(whole.source().part(first, key - first))));
        first = key;
      }
    }
    // The last part takes the remainder, and reads to the end in case the count was short.
    parts.add(new Part(whole.of(whole.source().part(first, Long.MAX_VALUE))));
    return parts;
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
    var timeline = new Timeline(frameRate);
    for (long number = 0; number < frames; number++) {
      timeline.add(
          FrameClock.micros(number, frameRate),
          cuts.contains(number) ? CutDetector.Verdict.CUT : CutDetector.Verdict.SAME_SCENE);
    }
    timeline.end();
    return timeline;
  }

  private EncodeSummary summary(List<Totals> parts, long joined, long bytes) {
    return new EncodeSummary(
        joined,
        bytes,
        8 * frameRate.value() * (double) bytes / (double) joined,
        whole.rate() instanceof Rate.Target target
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

  private static final class CountingStream extends OutputStream {
    private final OutputStream output;
    private long bytes;

    CountingStream(OutputStream output) {
      this.output = output;
    }

    @Override
    public void write(int value) throws IOException {
      output.write(value);
      bytes++;
    }

    @Override
    public void write(byte[] values, int offset, int length) throws IOException {
      output.write(values, offset, length);
      bytes += length;
    }

    @Override
    public void flush() throws IOException {
      output.flush();
    }
  }
}
