package io.sluice.train;

import static java.lang.foreign.ValueLayout.JAVA_DOUBLE;

import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import io.sluice.train.env.Goals;
import io.sluice.train.env.RewardWeights;
import io.sluice.train.env.Validation;
import io.sluice.train.sac.Losses;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;

/** What a training has shown so far: its curves. */
public final class History {
  private static final int CHECK_VALUES = 9;
  private static final String LOSSES = "history.losses";

  private final Goals goals;
  private final List<Double> rewards = new ArrayList<>();
  private final List<Losses> losses = new ArrayList<>();
  private final List<Check> checks = new ArrayList<>();

  /**
   * One validation.
   *
   * @param iterations done before it
   * @param score of the greedy policy
   * @param weights of the reward from then on
   */
  public record Check(int iterations, Validation.Score score, RewardWeights weights) {}

  History(Goals goals) {
    this.goals = goals;
  }

  /** Returns each iteration's mean reward for a frame. */
  public List<Double> rewards() {
    return Collections.unmodifiableList(rewards);
  }

  /** Returns each iteration's losses. They are NaN where a checkpoint did not record them. */
  public List<Losses> losses() {
    return Collections.unmodifiableList(losses);
  }

  /** Returns the validations, of which the first is the policy that training started from. */
  public List<Check> checks() {
    return Collections.unmodifiableList(checks);
  }

  /** Returns the validation of least cost after the start: that of the policy that was written. */
  public Check best() {
    return checks.stream()
        .skip(checks.size() > 1 ? 1 : 0)
        .min(Comparator.comparingDouble(c -> goals.cost(c.score())))
        .orElseThrow();
  }

  void add(double reward, Losses ofIteration) {
    losses.add(ofIteration);
    rewards.add(reward);
  }

  void add(Check check) {
    checks.add(check);
  }

  void expose(Map<String, Tensor> tensors) {
    tensors.put(
        LOSSES,
        tensor(
            losses.stream()
                .flatMapToDouble(l -> DoubleStream.of(l.critic(), l.actor(), l.entropy()))
                .toArray()));
    tensors.put("history.rewards", tensor(rewards.stream().mapToDouble(r -> r).toArray()));
    tensors.put(
        "history.checks",
        tensor(checks.stream().map(History::values).flatMapToDouble(Arrays::stream).toArray()));
  }

  void restore(TensorFile file) {
    Arrays.stream(values(file, "history.rewards")).forEach(rewards::add);
    double[] triples = file.tensors().containsKey(LOSSES) ? values(file, LOSSES) : new double[0];
    for (int at = 0; at < 3 * rewards.size(); at += 3) {
      losses.add(
          at + 3 <= triples.length
              ? new Losses(triples[at], triples[at + 1], triples[at + 2])
              : new Losses(Double.NaN, Double.NaN, Double.NaN));
    }
    double[] all = values(file, "history.checks");
    for (int at = 0; at + CHECK_VALUES <= all.length; at += CHECK_VALUES) {
      double[] v = Arrays.copyOfRange(all, at, at + CHECK_VALUES);
      checks.add(
          new Check(
              (int) v[0],
              new Validation.Score(v[1], v[2], v[3], v[4]),
              new RewardWeights(v[5], v[6], v[7], v[8])));
    }
  }

  private static double[] values(Check check) {
    Validation.Score s = check.score();
    RewardWeights w = check.weights();
    return new double[] {
      check.iterations(),
      s.rateChange(),
      s.rateError(),
      s.largestError(),
      s.worstFrame(),
      w.quality(),
      w.drift(),
      w.accuracy(),
      w.floor()
    };
  }

  private static double[] values(TensorFile file, String name) {
    return file.tensor(name, Tensor.Type.F64, file.tensor(name).count())
        .data()
        .toArray(JAVA_DOUBLE);
  }

  private static Tensor tensor(double[] values) {
    return Tensor.of(Tensor.Type.F64, MemorySegment.ofArray(values), values.length);
  }
}
