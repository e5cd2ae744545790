package io.sluice.train.env;

import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.FrameType;
import io.sluice.control.FixedLambda;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.video.Frame;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.IntStream;

/**
 * One clip, coded once.
 *
 * @param outcomes what became of each frame
 */
public record Rollout(List<Outcome> outcomes) {
  // What the container adds to each packet, and to an intra frame's on top of that.
  private static final int PACKET_BYTES = 7;
  private static final int HEADER_BYTES = 29;
  private static final double FIRST_FULLNESS = 0.9;

  /** Keeps a copy. */
  public Rollout {
    outcomes = List.copyOf(outcomes);
  }

  /** Codes a clip at a fixed lambda. */
  public static Rollout fixed(CodecModel model, Clip clip, int gop, double lambda) {
    return play(model, clip, Scenario.steady(gop, Double.NaN), new FixedLambda(lambda));
  }

  /**
   * Codes a clip, and closes the controller. Unlike an encoder it writes no stream, and lets a
   * frame overrun the buffer, so that a learner meets the consequences of its own actions.
   */
  public static Rollout play(CodecModel model, Clip clip, Scenario scenario, RateController controller) {
    var outcomes = new ArrayList<Outcome>();
    try (controller;
        Codec codec = model.open(clip.format(), 1)) {
      double fullness = FIRST_FULLNESS * scenario.bufferFrames() * scenario.targets().applyAsDouble(0);
      for (int index = 0; index < clip.length(); index++) {
        double target = scenario.targets().applyAsDouble(index);
        fullness = Math.min(fullness, scenario.bufferFrames() * target);
        var now = new Moment(clip, scenario, codec, index, fullness);
        Action planned = controller.plan(now);
        var action = new Action(model.lambdaRange().clamp(planned.lambda()), planned.scale());
        CodedFrame coded = codec.encode(now.source(), now.type(), action);
        long bytes = coded.payload().byteSize() * clip.magnification() * clip.magnification();
        bytes += PACKET_BYTES + (now.type() == FrameType.INTRA ? HEADER_BYTES : 0);
        outcomes.add(new Outcome(now.type(), action, 8 * bytes, coded.distortion(), false));
        controller.observe(outcomes.getLast());
        fullness = Math.max(0, fullness - 8 * bytes) + target;
      }
    }
    return new Rollout(outcomes);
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

  private record Moment(Clip clip, Scenario scenario, Codec codec, int frame, double fullness)
      implements Observation {
    @Override
    public long index() {
      return frame;
    }

    @Override
    public Frame source() {
      return clip.frames().get(frame);
    }

    @Override
    public FrameType type() {
      return gopPosition() == 0 ? FrameType.INTRA : FrameType.PREDICTED;
    }

    @Override
    public int gopPosition() {
      return frame % scenario.gop();
    }

    @Override
    public int gopLength() {
      return scenario.gop();
    }

    @Override
    public OptionalLong remainingFrames() {
      return scenario.lengthKnown() ? OptionalLong.of(clip.length() - frame) : OptionalLong.empty();
    }

    @Override
    public double targetBitsPerFrame() {
      return scenario.targets().applyAsDouble(frame);
    }

    @Override
    public Optional<Buffer> buffer() {
      double target = targetBitsPerFrame();
      return scenario.bufferFrames() > 0
          ? Optional.of(new Buffer(scenario.bufferFrames() * target, fullness, target))
          : Optional.empty();
    }

    @Override
    public void codecFeatures(int columns, int rows, MemorySegment maps) {
      codec.features(columns, rows, maps);
    }
  }
}
