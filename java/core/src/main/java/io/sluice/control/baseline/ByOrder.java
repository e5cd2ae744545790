package io.sluice.control.baseline;

import io.sluice.codec.Action;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.Prospect;
import io.sluice.control.RateController;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;

/** Leaves a video with B-frames to one controller, and a video in order to another. */
final class ByOrder implements RateController {
  private final RateController reordered;
  private final RateController inOrder;
  private RateController chosen;

  ByOrder(RateController reordered, RateController inOrder) {
    this.reordered = reordered;
    this.inOrder = inOrder;
    chosen = inOrder;
  }

  @Override
  public boolean reorders() {
    return true;
  }

  @Override
  public Optional<DoubleUnaryOperator> foresee(
      boolean reorders, Consumer<Consumer<Prospect>> firstPass) {
    return (reorders ? reordered : inOrder).foresee(reorders, firstPass);
  }

  @Override
  public Action plan(Observation now) {
    chosen = now.schedule().reorders() ? reordered : inOrder;
    return chosen.plan(now);
  }

  @Override
  public void observe(Outcome outcome) {
    chosen.observe(outcome);
  }

  @Override
  public void close() {
    reordered.close();
    inOrder.close();
  }
}
