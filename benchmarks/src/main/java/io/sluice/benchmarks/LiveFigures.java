package io.sluice.benchmarks;

import io.sluice.EncodedFrame;
import io.sluice.Encoder;
import io.sluice.EncoderBuilder;
import io.sluice.Rescue;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntToDoubleFunction;

/**
 * Measures how live encoders follow a changing target and keep a small buffer. Each clip's base
 * rate is what it takes at lambda 1024, and no controller is told the frame count.
 */
public final class LiveFigures {
  private static final int FRAMES = 96;
  private static final int FPS = 30;
  private static final int STEP_FRAME = 45;
  private static final int SEGMENT = 12;
  private static final double[] LARGE_CHANGES = {1, 0.6, 1.4, 0.8, 1.2, 0.5, 1.5, 1};

  // The paper's targets, 0.0163, 0.0173 and 0.0166 bits per pixel, over the first.
  private static final double[] PAPER_CHANGES = {1, 173.0 / 163, 166.0 / 163};

  private final CodecModel model;
  private final VideoFormat format;
  private final List<Frame> clip = new ArrayList<>();
  private final double base;

  /** One controller's results over all clips. */
  private static final class Tally {
    private final List<Double> stepErrors = new ArrayList<>();
    private final DoubleSummaryStatistics paperErrors = new DoubleSummaryStatistics();
    private final DoubleSummaryStatistics largeErrors = new DoubleSummaryStatistics();
    private final List<Rescue> rescues = new ArrayList<>();
    private final DoubleSummaryStatistics bufferedErrors = new DoubleSummaryStatistics();
    private final DoubleSummaryStatistics bufferedPsnr = new DoubleSummaryStatistics();

    String row(String controller) {
      var steps = stepErrors.stream().mapToDouble(Double::doubleValue).summaryStatistics();
      return String.format(
          Locale.ROOT,
          "| `%s` | %.1f | %.1f | %d of %d | %.1f | %.1f | %d, %d, %d, %d of %d | %.1f | %.2f |",
          controller,
          steps.getAverage(),
          steps.getMax(),
          stepErrors.stream().filter(error -> error <= 10).count(),
          stepErrors.size(),
          paperErrors.getAverage(),
          largeErrors.getAverage(),
          count(Rescue.REENCODED),
          count(Rescue.SCALED_DOWN),
          count(Rescue.FADED),
          count(Rescue.REPEATED),
          rescues.size(),
          bufferedErrors.getAverage(),
          bufferedPsnr.getAverage());
    }

    private long count(Rescue kind) {
      return rescues.stream().filter(kind::equals).count();
    }
  }

  private LiveFigures(Path file, CodecModel model, Arena arena) {
    this.model = model;
    var options =
        ReadOptions.DEFAULT.withEightBits().withMaxFrames(FRAMES).withFrameRate(new Ratio(FPS, 1));
    try (var video = VideoReader.open(file, options)) {
      format = video.format();
      for (Frame frame : video) {
        clip.add(Frame.allocate(arena, frame.width(), frame.height()));
        frame.copyTo(clip.getLast());
      }
    }
    if (clip.size() < FRAMES) {
      throw new IllegalArgumentException(file + " has fewer than " + FRAMES + " frames");
    }
    base = bits(encode(settings().lambda(1024), FRAMES)) * FPS / FRAMES;
  }

  /** Takes a list of controllers with commas between them, and then clips. */
  public static void main(String[] args) {
    if (args.length < 2) {
      throw new IllegalArgumentException("usage: LiveFigures agent,pid CLIP...");
    }
    Map<String, Tally> tallies = new LinkedHashMap<>();
    List.of(args[0].split(",", -1)).forEach(name -> tallies.put(name, new Tally()));
    try (var model = CodecProvider.named("lite").load(List.of(), "cpu")) {
      for (String file : List.of(args).subList(1, args.length)) {
        try (var arena = Arena.ofShared()) {
          tallies.forEach(new LiveFigures(Path.of(file), model, arena)::measure);
        }
      }
    }
    System.out.println(
        "| Controller | Step: mean error % | largest | within 10% | 12 frames: paper % | large %"
            + " | Buffer: re-encoded, scaled, faded, repeated | error % | PSNR |");
    System.out.println("|---".repeat(9) + "|");
    tallies.forEach((name, tally) -> System.out.println(tally.row(name)));
  }

  private void measure(String controller, Tally tally) {
    for (double factor : new double[] {0.5, 2}) {
      var step = targeting(controller, frame -> frame < STEP_FRAME ? 1 : factor);
      tally.stepErrors.add(
          error(encode(step, STEP_FRAME + FPS).subList(STEP_FRAME, STEP_FRAME + FPS)));
    }

    tally.paperErrors.combine(segmentErrors(controller, PAPER_CHANGES));
    tally.largeErrors.combine(segmentErrors(controller, LARGE_CHANGES));

    var buffered = encode(targeting(controller, _ -> 1).buffer(base, base / 4), FRAMES);
    tally.bufferedErrors.accept(error(buffered));
    for (EncodedFrame frame : buffered) {
      tally.rescues.add(frame.rescue());
      tally.bufferedPsnr.accept(frame.distortion().psnrYuv());
    }
  }

  // An intra frame alone may take 12 frames' bits, so there is only one, and its segment is left
  // out.
  private DoubleSummaryStatistics segmentErrors(String controller, double[] shares) {
    var settings = targeting(controller, frame -> shares[frame / SEGMENT % shares.length]);
    List<EncodedFrame> frames = encode(settings.gop(FRAMES), FRAMES);
    var errors = new DoubleSummaryStatistics();
    for (int start = SEGMENT; start < FRAMES; start += SEGMENT) {
      errors.accept(error(frames.subList(start, start + SEGMENT)));
    }
    return errors;
  }

  private EncoderBuilder targeting(String controller, IntToDoubleFunction shareOfBase) {
    return settings()
        .controller(controller)
        .bitrate(seconds -> base * shareOfBase.applyAsDouble((int) Math.round(seconds * FPS)));
  }

  private EncoderBuilder settings() {
    return Encoder.builder(format).model(model).threads(1).onWarning(_ -> {});
  }

  private List<EncodedFrame> encode(EncoderBuilder settings, int frames) {
    try (var encoder = settings.openLive()) {
      return clip.stream().limit(frames).map(frame -> encoder.encode(frame).frame()).toList();
    }
  }

  private static double bits(List<EncodedFrame> frames) {
    return 8.0 * frames.stream().mapToLong(EncodedFrame::bytes).sum();
  }

  private static double error(List<EncodedFrame> frames) {
    double target = frames.stream().mapToDouble(frame -> frame.targetBits().orElseThrow()).sum();
    return 100 * Math.abs(bits(frames) / target - 1);
  }
}
