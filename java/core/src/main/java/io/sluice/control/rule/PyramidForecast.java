package io.sluice.control.rule;

import io.sluice.codec.FramePlan;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Schedule;
import io.sluice.lookahead.Importance;
import io.sluice.lookahead.Prediction;
import io.sluice.lookahead.Predictions;
import io.sluice.lookahead.ProbeGrid;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The offsets and the bits of the frames to come, in a video with B-frames. Every lambda here is a
 * natural logarithm.
 */
final class PyramidForecast {
  private static final double LN_2 = Math.log(2);
  private static final double OVERHEAD_BITS = 64;
  private static final int PROBE_SAMPLES = 256;
  // Key frames, predicted frames, and B-frames from the top layer down.
  private static final int KINDS = 7;
  // By kind, a regression of lite's bits on the analysis. Each video then corrects it.
  private static final double[] GAINS = {1.65, 2, 1.45, 1.75, 1.9, 2, 2};
  private static final double FLOOR = 0.15;
  private static final double MEMORY = 0.8;
  // What is assumed counts for the bits of so many frames: of all kinds, and of one.
  private static final double TRUST = 16;
  private static final double LEAN = 12;

  private final ProbeGrid grid;
  private final double shift;
  private final Predictions predictions;
  private final Map<Long, Seen> seen = new HashMap<>();
  // By kind: the mean of those that are in sight, or last were. It stands in for the others.
  private final double[][] usual = new double[KINDS][];
  // By kind: fading sums of real bits, and of those that were expected.
  private final double[] real = new double[KINDS];
  private final double[] expected = new double[KINDS];
  private double surveyedAt;
  private double frameBits;

  /** A frame in sight, and the logarithms of its bits, an octave of the base lambda apart. */
  private record Seen(Importance importance, double[] curve) {}

  PyramidForecast(VideoFormat format, RateHints hints, Arena arena) {
    grid = ProbeGrid.sparse(format.width(), format.height());
    shift = RateModel.shiftOf(hints.usualLambdas());
    predictions = new Predictions(grid, arena);
  }

  /** Returns the base lambda of the last survey. */
  double surveyedAt() {
    return surveyedAt;
  }

  /** Passes importance down through all the frames in sight, at a base lambda. */
  void survey(Observation now, double base) {
    Schedule schedule = now.schedule();
    var frames = new LinkedHashMap<Long, Importance>();
    for (Prediction prediction : predictions.inSight(now)) {
      FramePlan plan = schedule.plan(frames.size());
      frames.put(plan.number(), new Importance(grid, plan, prediction, base - shift));
    }
    long remaining = now.remainingFrames().orElse(Long.MAX_VALUE);
    int count = frames.size();
    long unseen =
        count < remaining && !schedule.isKey(count)
            ? Math.min(schedule.framesToKey(count), remaining - count)
            : 0;
    seen.clear();
    for (Importance frame : frames.reversed().values()) {
      FramePlan plan = frame.plan();
      if (plan.layer() == 0 && unseen > 0) {
        long length = plan.number() - plan.references().stream().findFirst().orElse(plan.number());
        frame.addUnseen((double) unseen / (double) Math.max(length, 1));
        unseen = 0;
      }
      frame.passOn(frames);
      seen.put(plan.number(), new Seen(frame, curveOf(frame)));
    }
    surveyedAt = base;
    frameBits = now.targetBitsPerFrame();
    seen.values().stream()
        .collect(Collectors.groupingBy(frame -> kindOf(frame.importance.plan())))
        .forEach((kind, alike) -> usual[kind] = meanOf(alike));
  }

  /** Returns how much a frame counts, if it was in sight. */
  Optional<Importance> importance(FramePlan plan) {
    return Optional.ofNullable(seenAs(plan)).map(Seen::importance);
  }

  /** Returns the logarithms of a frame's bits, as {@link #bits} takes them. */
  double[] curve(FramePlan plan) {
    double[] curve = plainCurve(plan).clone();
    double factor = Math.log(factor(kindOf(plan)));
    Arrays.setAll(curve, at -> curve[at] + factor);
    return curve;
  }

  /** Returns the bits that a curve gives at a base lambda. Its ends go on straight. */
  double bits(double[] curve, double base) {
    double place = (base - surveyedAt) / LN_2 + Importance.REACH;
    int below = Math.clamp((long) Math.floor(place), 0, curve.length - 2);
    return OVERHEAD_BITS
        + Math.exp(curve[below] + (place - below) * (curve[below + 1] - curve[below]));
  }

  /** Learns what a frame took at a base lambda. */
  void learn(FramePlan plan, double base, long bits) {
    int kind = kindOf(plan);
    // The upper layers have more frames, and so forget more slowly.
    double memory = kind < 2 ? MEMORY : Math.pow(MEMORY, Math.pow(2, kind - 6));
    real[kind] = memory * real[kind] + bits;
    expected[kind] = memory * expected[kind] + bits(plainCurve(plan), base);
  }

  /** A kind of which little has been seen leans on the other predicted ones, and they on 1. */
  private double factor(int kind) {
    double allReal = TRUST * frameBits;
    double allExpected = allReal;
    for (int other = 1; other < KINDS && kind > 0; other++) {
      allReal += real[other];
      allExpected += expected[other];
    }
    double lean = LEAN * frameBits;
    return (real[kind] + lean * allReal / allExpected) / (expected[kind] + lean);
  }

  private @Nullable Seen seenAs(FramePlan plan) {
    Seen frame = seen.get(plan.number());
    return frame != null && frame.importance.plan().references().equals(plan.references())
        ? frame
        : null;
  }

  private double[] plainCurve(FramePlan plan) {
    Seen frame = seenAs(plan);
    double[] curve = frame == null ? usual[kindOf(plan)] : frame.curve;
    return curve != null
        ? curve
        : curveOf(
            kindOf(plan),
            octave ->
                (plan.layer() > 0 ? 1 : 30)
                    * Math.exp(0.6 * (surveyedAt - shift - 6 + octave * LN_2)));
  }

  private double[] curveOf(Importance frame) {
    return curveOf(kindOf(frame.plan()), frame::bitsAProbe);
  }

  private double[] curveOf(int kind, IntToDoubleFunction bitsAProbe) {
    double probes = (double) grid.width() * grid.height() / PROBE_SAMPLES;
    var curve = new double[2 * Importance.REACH + 1];
    for (int at = 0; at < curve.length; at++) {
      double own =
          Math.log(GAINS[kind] * probes)
              + Math.log(bitsAProbe.applyAsDouble(at - Importance.REACH) + FLOOR);
      // Where the analysis sees nothing to code, a finer quantiser still finds a little.
      curve[at] = at == 0 ? own : Math.max(own, curve[at - 1] + 0.1);
    }
    return curve;
  }

  private static double[] meanOf(List<Seen> frames) {
    var mean = new double[2 * Importance.REACH + 1];
    Arrays.setAll(
        mean,
        at ->
            Math.log(
                frames.stream().mapToDouble(frame -> Math.exp(frame.curve[at])).sum()
                    / frames.size()));
    return mean;
  }

  private static int kindOf(FramePlan plan) {
    if (plan.layer() == 0) {
      return plan.references().size();
    }
    long span = plan.references().getLast() - plan.references().getFirst();
    return Math.min(1 + Long.SIZE - Long.numberOfLeadingZeros(span - 1), KINDS - 1);
  }
}
