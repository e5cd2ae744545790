package io.sluice.codec.lite;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.codec.CodecModel;
import io.sluice.codec.Distortion;
import io.sluice.eval.BdRate;
import io.sluice.video.Frame;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoReader;
import io.sluice.video.files.Clips;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.lang.foreign.Arena;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * Measures what each of lite's networks saves and costs, on the clips or folders that are named.
 */
public final class Ablation {
  private static final int FRAMES = 32;
  private static final List<Integer> LAMBDAS = List.of(256, 512, 1024, 2048);

  private final List<String> leftOut;
  private final CodecModel model;
  private double rateChange;
  private long encodeNanos;
  private long decodeNanos;

  private Ablation(String... leftOut) {
    this.leftOut = List.of(leftOut);
    var weights = LiteWeights.without(LiteWeights.shipped(Arena.ofAuto()), this.leftOut);
    model = new LiteModel(weights, LiteProvider.kernelPath());
  }

  /** Prints a row for each variant, against the whole codec. */
  public static void main(String[] arguments) {
    var whole = new Ablation();
    var variants =
        List.of(new Ablation("entropy"), new Ablation("filter"), new Ablation("entropy", "filter"));
    List<Path> clips = Clips.find(Stream.of(arguments).map(Path::of).toList());
    // Unmeasured, so that the whole codec is not charged for warming up.
    new Ablation().curve(clips.getFirst());
    for (Path clip : clips) {
      List<BdRate.Point> anchor = whole.curve(clip);
      for (Ablation variant : variants) {
        variant.rateChange += BdRate.percent(anchor, variant.curve(clip)) / clips.size();
      }
    }
    for (Ablation variant : variants) {
      System.out.printf(
          Locale.ROOT,
          "without %-18s BD-rate %+5.1f%%  encoding time x%.2f  decoding time x%.2f%n",
          String.join(" and ", variant.leftOut),
          variant.rateChange,
          (double) variant.encodeNanos / whole.encodeNanos,
          (double) variant.decodeNanos / whole.decodeNanos);
    }
  }

  private List<BdRate.Point> curve(Path clip) {
    var points = new ArrayList<BdRate.Point>();
    try (var arena = Arena.ofConfined();
        var video =
            VideoReader.open(clip, ReadOptions.DEFAULT.withEightBits().withMaxFrames(FRAMES))) {
      var frames = new ArrayList<Frame>();
      for (Frame frame : video) {
        frames.add(Frame.allocate(arena, frame.width(), frame.height()));
        frame.copyTo(frames.getLast());
      }
      for (int lambda : LAMBDAS) {
        var bytes = new ByteArrayOutputStream();
        long start = processorNanos();
        try (var encoder =
            Encoder.builder(video.format()).model(model).threads(1).lambda(lambda).open(bytes)) {
          frames.forEach(encoder::encode);
        }
        encodeNanos += processorNanos() - start;
        points.add(new BdRate.Point(bytes.size(), meanPsnr(bytes.toByteArray(), frames)));
      }
    }
    return points;
  }

  private double meanPsnr(byte[] stream, List<Frame> sources) {
    double sum = 0;
    long start = processorNanos();
    try (var decoder =
        Decoder.builder()
            .model(model)
            .threads(1)
            .open(new ByteArrayInputStream(stream), "stream")) {
      for (DecodedFrame frame : decoder) {
        decodeNanos += processorNanos() - start;
        sum += Distortion.between(sources.get((int) frame.index()), frame.picture()).psnrYuv();
        start = processorNanos();
      }
    }
    return sum / sources.size();
  }

  private static long processorNanos() {
    return ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
  }
}
