package io.sluice.control.baseline;

import io.sluice.codec.Action;
import io.sluice.codec.RateHints;
import io.sluice.control.ControllerProvider;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.pacing.AllocationRule;
import io.sluice.control.pacing.Pacer;
import io.sluice.control.rule.Cascade;
import io.sluice.control.rule.FeedbackRule;
import io.sluice.video.VideoFormat;
import java.util.Optional;

/** A fixed pattern of lambda offsets and a better intra frame, on top of the feedback rule. */
public final class CascadeController implements RateController {
  private final FeedbackRule rule;

  /** Creates a controller for one video. */
  public CascadeController(VideoFormat format, RateHints hints, Cascade cascade) {
    rule = new FeedbackRule(format, hints, cascade);
  }

  @Override
  public Action plan(Observation observation) {
    rule.propose(observation);
    return rule.decide(observation, 0, 1);
  }

  @Override
  public void observe(Outcome outcome) {
    rule.observe(outcome);
  }

  /** Makes the controller available as {@code cascade}. */
  public static final class Provider implements ControllerProvider {
    @Override
    public String name() {
      return "cascade";
    }

    @Override
    public RateController create(Context context) {
      RateHints hints = context.model().rateHints();
      var cascade = Cascade.of(hints);
      var paced =
          new Pacer(
              new Pacer.Parts(
                  context.format(), hints, new AllocationRule(cascade), Optional.empty()),
              context.baseLambda());
      return context.baseLambda().isPresent()
          ? paced
          : new ByOrder(paced, new CascadeController(context.format(), hints, cascade));
    }

    @Override
    public boolean holdsQuality() {
      return true;
    }
  }
}
