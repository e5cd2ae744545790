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
 */
public record Design(Steering steering, boolean scales, boolean learnedState, Cascade cascade) {
  /** How an action becomes a lambda and a scale. */
  public enum Steering {
    /** As an offset from the feedback rule, so that an untrained policy already holds a target. */
    OFFSET,
    /** As the two values themselves, like the paper's. */
    DIRECT
  }

  Map<String, String> toMetadata() {
    return Map.of(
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
      return new Design(
          Steering.valueOf(file.metadata("steering")),
          Boolean.parseBoolean(file.metadata("scales")),
          Boolean.parseBoolean(file.metadata("learnedState")),
          new Cascade(
              Double.parseDouble(file.metadata("cascade.intra")),
              Double.parseDouble(file.metadata("cascade.key")),
              Double.parseDouble(file.metadata("cascade.middle")),
              Integer.parseInt(file.metadata("cascade.period")),
              Double.parseDouble(file.metadata("cascade.taper"))));
    } catch (IllegalArgumentException e) {
      throw new SluiceException(file.name() + ": its design makes no sense: " + e.getMessage(), e);
    }
  }
}
