package io.sluice.agent.policy;

import io.sluice.control.rule.Cascade;
import io.sluice.error.Failure;
import io.sluice.tensor.TensorFile;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * What a policy sees, and what its actions mean.
 *
 * @param steering how an action becomes a lambda and a scale
 * @param scales whether it may choose a scale below 1
 * @param learnedState whether the embedding is the extractor's, or means and variances
 * @param cascade the pattern that it steers around
 * @param window for {@code WINDOWED}, the frames that share one budget
 */
public record Design(
    Steering steering, boolean scales, boolean learnedState, Cascade cascade, int window) {
  /** How an action becomes a lambda and a scale. */
  public enum Steering {
    /**
     * As offsets from the rule's, for the frame and over its picture, at the pacer's base lambda.
     */
    PLANNED,
    /** Likewise, for frames in order, by another analysis. Only stored policies have this. */
    PACED,
    /** As an offset from the feedback rule. Only stored policies have this. */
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

  /** Returns the number of actions: lambda, scale, and any more. */
  public int actions() {
    return switch (steering) {
      case PLANNED -> 4;
      case PACED -> 7;
      case OFFSET, DIRECT, WINDOWED -> 2;
    };
  }

  /** Returns whether its state starts with an embedding of the picture. */
  public boolean embeds() {
    return steering != Steering.PLANNED && steering != Steering.PACED;
  }

  Map<String, String> toMetadata() {
    return Map.ofEntries(
        Map.entry("steering", steering.name()),
        Map.entry("scales", Boolean.toString(scales)),
        Map.entry("learnedState", Boolean.toString(learnedState)),
        Map.entry("cascade.intra", Double.toString(cascade.intra())),
        Map.entry(
            "cascade.pattern",
            cascade.pattern().stream().map(String::valueOf).collect(Collectors.joining(" "))),
        Map.entry("cascade.taper", Double.toString(cascade.taper())),
        Map.entry("window", Integer.toString(window)));
  }

  static Design from(TensorFile file) {
    try {
      boolean first = file.version() == 1;
      List<Double> pattern =
          first
              ? Cascade.twoTiers(
                  Double.parseDouble(file.metadata("cascade.key")),
                  Double.parseDouble(file.metadata("cascade.middle")),
                  Integer.parseInt(file.metadata("cascade.period")))
              : Arrays.stream(file.metadata("cascade.pattern").split(" ", -1))
                  .map(Double::valueOf)
                  .toList();
      return new Design(
          Steering.valueOf(file.metadata("steering")),
          Boolean.parseBoolean(file.metadata("scales")),
          Boolean.parseBoolean(file.metadata("learnedState")),
          new Cascade(
              Double.parseDouble(file.metadata("cascade.intra")),
              pattern,
              Double.parseDouble(file.metadata("cascade.taper"))),
          first ? 0 : Integer.parseInt(file.metadata("window")));
    } catch (IllegalArgumentException e) {
      throw Failure.of(file.name() + ": its design makes no sense: " + e.getMessage(), e);
    }
  }
}
