package io.sluice.control.baseline;

import io.sluice.codec.Action;
import io.sluice.codec.RateHints;
import io.sluice.control.ControllerProvider;
import io.sluice.control.FixedLambda;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.pacing.Pacer;
import io.sluice.control.rule.Cascade;
import io.sluice.control.rule.FeedbackRule;
import io.sluice.video.VideoFormat;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Fixed lambda under a bitrate: it guesses one lambda from the first frame, and keeps it. */
public final class GuessedLambda implements RateController {
  private final VideoFormat format;
  private final RateHints hints;
  private @Nullable FixedLambda fixed;

  private GuessedLambda(VideoFormat format, RateHints hints) {
    this.format = format;
    this.hints = hints;
  }

  /** Returns the log lambda at which a video that starts with this frame should meet its target. */
  static double firstBase(VideoFormat format, RateHints hints, Cascade cascade, Observation first) {
    return new FeedbackRule(format, hints, cascade).propose(first).base();
  }

  @Override
  public Action plan(Observation observation) {
    if (fixed == null) {
      double base = firstBase(format, hints, Cascade.FLAT, observation);
      fixed = new FixedLambda(hints.lambdaRange().clamp(Math.exp(base)));
    }
    return new Action(hints.lambdaRange().clamp(fixed.plan(observation).lambda()), 1);
  }

  @Override
  public void observe(Outcome outcome) {
    // There is no feedback: that is the point of comparing with it.
  }

  /** Makes the controller available as {@code fixed}. */
  public static final class Provider implements ControllerProvider {
    @Override
    public String name() {
      return "fixed";
    }

    @Override
    public RateController create(Context context) {
      if (context.baseLambda().isPresent()) {
        return new Pacer(
            new Pacer.Parts(
                context.format(),
                context.model().rateHints(),
                new PlainAllocation(),
                Optional.empty()),
            context.baseLambda());
      }
      context.warn(
          "the fixed controller guesses one lambda and keeps it, so it will not hold a bitrate; choose the lambda with --lambda");
      return new GuessedLambda(context.format(), context.model().rateHints());
    }
  }
}
