package io.sluice.train.env;

import io.sluice.Encoder;
import io.sluice.EncoderBuilder;
import io.sluice.LiveEncoder;
import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.codec.Tune;
import io.sluice.control.FixedLambda;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * One clip, coded once.
 *
 * @param outcomes what became of each frame
 */
public record Rollout(List<Outcome> outcomes) {
  // In bits a second. An encoder refuses a buffer that is much smaller than this gives.
  private static final double LEAST_MAXRATE = 8000;

  /** Keeps a copy. */
  public Rollout {
    outcomes = List.copyOf(outcomes);
  }

  /** Codes a clip at a fixed lambda. */
  public static Rollout fixed(CodecModel model, Clip clip, int gop, double lambda) {
    return play(model, clip, Scenario.steady(gop, Double.NaN), new FixedLambda(lambda));
  }

  /** Codes a clip with the encoder that ships, and closes the controller. */
  public static Rollout play(
      CodecModel model, Clip clip, Scenario scenario, RateController controller) {
    var witness = new Witness(controller, new ArrayList<>());
    IntToDoubleFunction bitrates =
        frame -> Clip.FRAMES_PER_SECOND * scenario.targets().applyAsDouble(frame);
    EncoderBuilder settings =
        Encoder.builder(clip.format())
            .tune(Tune.PSNR)
            .model(clip.magnification() == 1 ? model : new TiledModel(model, clip.magnification()))
            .controller(witness)
            .gop(scenario.gop())
            .threads(1)
            .bframes(scenario.reordered() ? model.maxBframes() : 0)
            .lossHistory(0)
            .onWarning(_ -> {});
    boolean steady =
        IntStream.range(0, clip.length())
            .allMatch(frame -> bitrates.applyAsDouble(frame) == bitrates.applyAsDouble(0));
    if (steady) {
      settings.bitrate(bitrates.applyAsDouble(0));
    } else if (scenario.hasTarget()) {
      settings.bitrate(
          seconds -> bitrates.applyAsDouble((int) Math.round(seconds * Clip.FRAMES_PER_SECOND)));
    }
    if (scenario.lengthKnown()) {
      settings.frameCount(clip.length());
    }
    // Only a live encoder's buffer can follow its target.
    if (scenario.lookahead() > 0 || steady || scenario.bufferFrames() == 0) {
      if (scenario.bufferFrames() > 0) {
        double maxrate = Math.max(bitrates.applyAsDouble(0), LEAST_MAXRATE);
        settings.buffer(maxrate, scenario.bufferFrames() * maxrate / Clip.FRAMES_PER_SECOND);
      }
      try (var encoder =
          settings.lookahead(scenario.lookahead()).open(OutputStream.nullOutputStream())) {
        if (scenario.lookahead() > 0) {
          encoder.encodeAll(clip.frames());
        } else {
          clip.frames().forEach(encoder::encode);
        }
      }
      return new Rollout(witness.outcomes());
    }
    try (LiveEncoder encoder = settings.openLive()) {
      for (int frame = 0; frame < clip.length(); frame++) {
        double maxrate = Math.max(bitrates.applyAsDouble(frame), LEAST_MAXRATE);
        encoder.setBuffer(maxrate, scenario.bufferFrames() * maxrate / Clip.FRAMES_PER_SECOND);
        encoder.encode(clip.frames().get(frame));
      }
    }
    return new Rollout(witness.outcomes());
  }

  /** Returns the number of frames. */
  public int length() {
    return outcomes.size();
  }

  /** Returns one frame's PSNR, weighted 6:1:1. */
  public double psnr(int frame) {
    return outcomes.get(frame).distortion().psnrYuv();
  }

  /** Returns the bits of the frames from one index up to another. */
  public double bits(int from, int to) {
    return outcomes.subList(from, to).stream().mapToDouble(Outcome::bits).sum();
  }

  /** Returns the mean bits of a frame. */
  public double bitsPerFrame() {
    return bits(0, length()) / length();
  }

  /** Returns the mean of the frames' PSNR. */
  public double meanPsnr() {
    return IntStream.range(0, length()).mapToDouble(this::psnr).average().orElseThrow();
  }

  /** Returns the worst frame's PSNR. */
  public double worstPsnr() {
    return IntStream.range(0, length()).mapToDouble(this::psnr).min().orElseThrow();
  }

  /** Returns the run's first frames. */
  public Rollout head(int count) {
    return new Rollout(outcomes.subList(0, Math.min(count, length())));
  }

  /** Returns the decibels that one unit of log rate buys, between this run and a richer one. */
  public double slopeTo(Rollout richer) {
    double step = Math.log(richer.bitsPerFrame() / bitsPerFrame());
    double slope = (richer.meanPsnr() - meanPsnr()) / step;
    return Double.isFinite(slope) ? Math.clamp(slope, 1.5, 12) : 4;
  }

  private record Witness(RateController controller, List<Outcome> outcomes)
      implements RateController {
    @Override
    public Action plan(Observation observation) {
      return controller.plan(observation);
    }

    @Override
    public void observe(Outcome outcome) {
      outcomes.add(outcome);
      controller.observe(outcome);
    }

    @Override
    public boolean reorders() {
      return controller.reorders();
    }

    @Override
    public void close() {
      controller.close();
    }
  }
}
