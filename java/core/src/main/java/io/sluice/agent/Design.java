package io.sluice.agent;

import io.sluice.SluiceException;
import io.sluice.control.rule.Cascade;
import io.sluice.tensor.TensorFile;
import java.util.Map;

/**
 * What a policy sees, and what its actions mean.
 *
 * @param steering how an action becomes a lambda and a scale
 * @param scales whether it may choose a scale below 1
 * @param learnedState whether the embedding is the extractor's, or means and variances
 * @param cascade the pattern of the feedback rule that it steers around
 * @param window for {@code WINDOWED}, the frames that share one budget
 */
public record Design(
    Steering steering, boolean scales, boolean learnedState, Cascade cascade, int window) {
  /** How an action becomes a lambda and a scale. */
  public enum Steering {
    /** As an offset from the feedback rule, so that an untrained policy already holds a target. */
    OFFSET,
    /** As the two values themselves, on the rule's budget. Only stored policies have this. */
    DIRECT,
    /** As the two values themselves, window by window, with no rule: the paper's. */
    WINDOWED
  }

  /** Checks the window. */
  public Design {
    if (steering == Steering.WINDOWED && window < 1) {
      throw new IllegalArgumentException("a window cannot have " + window + " frames");
    }
  }

  Map<String, String> toMetadata() {
    return Map.of(
        "window",
        Integer.toString(window),
        "steering",
        steering.name(),
        "scales",
        Boolean.toString(scales),
        "learnedState",
        Boolean.toString(learnedState),
        "cascade.intra",
        Double.toString(cascade.intra()),
        "cascade.key",
        Double.toString(cascade.key()),
        "cascade.middle",
        Double.toString(cascade.middle()),
        "cascade.period",
        Integer.toString(cascade.period()),
        "cascade.taper",
        Double.toString(cascade.taper()));
  }

  static Design from(TensorFile file) {
    try {
      Steering steering = Steering.valueOf(file.metadata("steering"));
      return new Design(
          steering,
          Boolean.parseBoolean(file.metadata("scales")),
          Boolean.parseBoolean(file.metadata("learnedState")),
          new Cascade(
              Double.parseDouble(file.metadata("cascade.intra")),
              Double.parseDouble(file.metadata("cascade.key")),
              Double.parseDouble(file.metadata("cascade.middle")),
              Integer.parseInt(file.metadata("cascade.period")),
              Double.parseDouble(file.metadata("cascade.taper"))),
          steering == Steering.WINDOWED ? Integer.parseInt(file.metadata("window")) : 0);
    } catch (IllegalArgumentException e) {
      throw new SluiceException(file.name() + ": its design makes no sense: " + e.getMessage(), e);
    }
  }
}
