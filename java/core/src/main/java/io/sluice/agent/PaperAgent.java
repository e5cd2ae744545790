package io.sluice.agent;

import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.agent.policy.ActionRange;
import io.sluice.agent.policy.Actor;
import io.sluice.agent.policy.Design;
import io.sluice.agent.policy.Picture;
import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.rule.Analyzer;
import io.sluice.control.rule.Complexity;
import io.sluice.video.VideoFormat;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * The paper's Algorithm 2. Its actions are lambda and scale themselves, with no rule underneath.
 */
public final class PaperAgent implements RateController {
  private final Actor actor;
  private static final double LIMIT = 5;
  private static final double RECENT_RATE = 0.2;

  private final Design design;
  private final ActionRange range;
  private final int pixels;
  private final Window window;
  private final Analyzer analyzer = new Analyzer();

  private Coded last = Coded.NONE;
  private Coded intra = Coded.NONE;
  private Coded recent = Coded.NONE;
  private long predictedFrames;
  private double target;
  private double lastScale = 1;
  private double recentChange;

  /** How a frame was coded, or the mean of some: its action for lambda, and its log of bits. */
  private record Coded(double action, double logBits) {
    static final Coded NONE = new Coded(0, Double.NaN);

    Coded toward(Coded other, double rate) {
      return rate == 1
          ? other
          : new Coded(
              action + rate * (other.action - action), logBits + rate * (other.logBits - logBits));
    }

    DoubleStream against(double target) {
      return Double.isNaN(logBits)
          ? DoubleStream.of(1, 0, 0)
          : DoubleStream.of(0, 3 * action, logBits - Math.log(target));
    }
  }

  /** Creates an agent for one video. */
  public PaperAgent(Actor actor, VideoFormat format, RateHints hints) {
    this.actor = actor;
    design = actor.policy().design();
    range = ActionRange.of(hints);
    pixels = format.pixels();
    window = new Window(design.window());
  }

  @Override
  public Action plan(Observation now) {
    describe(now, actor.picture(), actor.row());
    actor.embed();
    return interpret(actor.act());
  }

  private void describe(Observation now, Picture picture, Rows row) {
    target = now.targetBitsPerFrame();
    window.enter(
        target, now.gopPosition(), now.gopLength(), now.remainingFrames().orElse(Long.MAX_VALUE));
    DoubleStream content = DoubleStream.empty();
    if (design.learnedState()) {
      content = content(analyzer.analyze(now.source().y()));
    }
    picture.update(now, analyzer);
    double[] values =
        Stream.of(
                position(now),
                budget(),
                DoubleStream.of(4 * (1 - lastScale)),
                last.against(target),
                intra.against(target),
                recent.against(target),
                content)
            .flatMapToDouble(part -> part)
            .toArray();
    for (int i = 0; i < values.length; i++) {
      row.set(0, Row.EMBEDDING + i, Math.clamp(values[i], -LIMIT, LIMIT));
    }
    row.set(0, Row.IN_PLAY + 1, design.scales() ? 1 : 0);
  }

  private Action interpret(float[] action) {
    // Half of the actions mean full size, so that exploring does not blur every frame.
    double scale = design.scales() ? Math.min(1 + 0.5 * action[1], 1) : 1;
    return new Action(range.lambda(action[0]), Math.round(20 * scale) / 20.0);
  }

  @Override
  public void observe(Outcome outcome) {
    window.spend(outcome.bits());
    last = new Coded(range.action(outcome.action().lambda()), Math.log((double) outcome.bits()));
    lastScale = outcome.action().scale();
    if (outcome.type() == FrameType.INTRA) {
      intra = last;
    } else {
      recent = recent.toward(last, Math.max(1.0 / ++predictedFrames, RECENT_RATE));
    }
  }

  @Override
  public void close() {
    actor.close();
  }

  /** Returns its budget. */
  public Window window() {
    return window;
  }

  /** The picture order count, with its lowest bits spelled out, and the paper's flag. */
  private static DoubleStream position(Observation now) {
    int count = now.gopPosition();
    return DoubleStream.concat(
        DoubleStream.of(Math.log1p(Math.min(count, 64)) - 2),
        Stream.of(count == 0, count == 1, count % 2 == 0, count % 4 == 0, count % 8 == 0)
            .mapToDouble(flag -> flag ? 2 : 0));
  }

  private DoubleStream budget() {
    int frames = window.framesLeft();
    double remaining = window.remainingBits() / target;
    return DoubleStream.of(
        (Math.log(target / pixels) + 2.5),
        frames / 10.0 - 1.5,
        Math.log(frames) - 2,
        3.0 / frames,
        (remaining - frames) / 3,
        3 * Math.log(Math.max(remaining / frames, 0.1)));
  }

  /** What the whole frame is like, in detail and in change. The extractor sees only coarse maps. */
  private DoubleStream content(Complexity frame) {
    double middle = Math.log(range.lambda(0));
    double change = frame.inter().logCost(middle + 2);
    double news = predictedFrames == 0 ? 0 : change - recentChange;
    recentChange += (predictedFrames == 0 ? change - recentChange : RECENT_RATE * news);
    return DoubleStream.of(
        frame.intra().logCost(middle) + 2,
        frame.intra().logCost(middle + 2) + 1,
        change + 3,
        2 * news,
        Math.log1p(frame.motion()));
  }
}
