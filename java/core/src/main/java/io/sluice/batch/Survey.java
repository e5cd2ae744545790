package io.sluice.batch;

import io.sluice.control.ControllerProvider;
import io.sluice.loop.ControllerContext;
import io.sluice.loop.DryRun;
import io.sluice.video.FrameClock;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The first pass over one part of a video, so that all parts can be given one base lambda.
 *
 * @param part its encoding, which has a target
 */
record Survey(Encoding part) implements Task<Survey.Found> {
  // The logarithms of the base lambda at which a part's bits are reported.
  private static final double LOWEST = -4;
  private static final double STEP = 0.1;
  private static final int POINTS = 180;

  /**
   * What a part will take.
   *
   * @param seconds its length
   * @param bits at each of the base lambdas, or none if its controller makes no forecast
   */
  record Found(double seconds, ArrayList<Double> bits) implements Serializable {}

  /** Returns each part's bits a second, such that the whole has this many. */
  static double[] share(List<Found> parts, double bitsPerSecond) {
    double budget = bitsPerSecond * parts.stream().mapToDouble(Found::seconds).sum();
    if (parts.stream().anyMatch(found -> found.bits.isEmpty())) {
      return parts.stream().mapToDouble(_ -> bitsPerSecond).toArray();
    }
    IntToDoubleFunction total = at -> parts.stream().mapToDouble(found -> found.bits.get(at)).sum();
    int point =
        IntStream.range(0, POINTS)
            .filter(at -> total.applyAsDouble(at) >= budget)
            .findFirst()
            .orElse(POINTS - 1);
    double factor = budget / total.applyAsDouble(point);
    return parts.stream()
        .mapToDouble(found -> factor * found.bits.get(point) / found.seconds)
        .toArray();
  }

  @Override
  public Found call() {
    var target = (Rate.Target) part.rate();
    try (var model = part.codec().load();
        var video = part.source().open()) {
      var context =
          new ControllerContext(
              video.format(),
              model,
              target.policyFile(),
              OptionalDouble.empty(),
              part.source()::forEach,
              _ -> {});
      long frames = video.frameCount().orElseThrow();
      try (var controller = ControllerProvider.named(target.controller()).create(context)) {
        int most = controller.reorders() ? Math.min(model.maxBframes(), target.lookahead() - 1) : 0;
        int bframes = part.bframes() < 0 ? most : Math.min(part.bframes(), most);
        var settings =
            new DryRun.Settings(
                video.format(),
                part.gop().fittedTo(model),
                bframes,
                frames,
                part.codec().threads());
        var bits = new ArrayList<Double>();
        controller
            .foresee(bframes > 0, viewer -> DryRun.play(settings, part.source()::forEach, viewer))
            .ifPresent(
                curve ->
                    IntStream.range(0, POINTS)
                        .forEach(at -> bits.add(curve.applyAsDouble(LOWEST + STEP * at))));
        long micros =
            video
                .duration()
                .map(FrameClock::micros)
                .orElse(FrameClock.micros(frames, video.format().frameRate()));
        return new Found((double) micros / 1e6, bits);
      }
    }
  }
}
