package io.sluice.control.rule;

import io.sluice.codec.Action;
import io.sluice.codec.RateHints;
import io.sluice.control.ControllerProvider;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.video.VideoFormat;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Leaves a video with B-frames to {@link PyramidRule}, and any other to a controller of choice. */
public final class ByOrder implements RateController {
  private final VideoFormat format;
  private final RateHints hints;
  private final Supplier<RateController> inOrder;
  private @Nullable RateController chosen;

  /** Creates a controller for one video. */
  public ByOrder(ControllerProvider.Context context, Supplier<RateController> inOrder) {
    format = context.format();
    hints = context.model().rateHints();
    this.inOrder = inOrder;
  }

  @Override
  public boolean reorders() {
    return true;
  }

  @Override
  public Action plan(Observation now) {
    if (chosen == null) {
      chosen = now.schedule().reorders() ? new PyramidRule(format, hints) : inOrder.get();
    }
    return chosen.plan(now);
  }

  @Override
  public void observe(Outcome outcome) {
    Objects.requireNonNull(chosen, "no frame has been planned").observe(outcome);
  }

  @Override
  public void close() {
    if (chosen != null) {
      chosen.close();
    }
  }
}
