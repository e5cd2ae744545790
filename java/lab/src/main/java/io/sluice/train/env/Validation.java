package io.sluice.train.env;

import io.sluice.agent.AgentProvider;
import io.sluice.agent.policy.Design;
import io.sluice.agent.policy.Policy;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import io.sluice.control.RateController;
import io.sluice.lookahead.FrameQueue;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;

/**
 * The paper's protocol at a fraction of its cost: each clip is coded at one target for each GOP
 * length, and compared with the fixed-lambda run whose size that target is.
 */
public final class Validation {
  private static final int FRAMES = 96;
  private static final int LAMBDAS = 4;

  private final CodecModel model;
  private final Threads threads;
  private final List<Case> cases;

  /**
   * How a controller did, as means over the runs.
   *
   * @param rateChange percent more bits than fixed lambda needs for the same PSNR, like a BD-rate
   * @param rateError percent by which the target was missed
   * @param largestError the same for the worst run
   * @param worstFrame decibels by which the worst frame is better than the fixed run's worst
   */
  public record Score(double rateChange, double rateError, double largestError, double worstFrame) {
    /** Returns the score of several runs. */
    public static Score mean(List<Score> scores) {
      return new Score(
          scores.stream().mapToDouble(Score::rateChange).average().orElseThrow(),
          scores.stream().mapToDouble(Score::rateError).average().orElseThrow(),
          scores.stream().mapToDouble(Score::largestError).max().orElseThrow(),
          scores.stream().mapToDouble(Score::worstFrame).average().orElseThrow());
    }
  }

  /**
   * One clip at one target.
   *
   * @param clip the frames
   * @param gop the distance between intra frames
   * @param fixed the fixed-lambda run that sets the target
   * @param slope the decibels that one unit of log rate buys at fixed lambda
   */
  public record Case(Clip clip, int gop, Rollout fixed, double slope) {
    /** Codes the fixed runs at a lambda and at twice that. */
    public static Case of(CodecModel model, Clip clip, int gop, double lambda) {
      Rollout fixed = Rollout.fixed(model, clip, gop, lambda);
      Rollout richer = Rollout.fixed(model, clip, gop, model.lambdaRange().clamp(2 * lambda));
      return new Case(clip, gop, fixed, fixed.slopeTo(richer));
    }

    /** Returns the task of matching the fixed run's size. */
    public Scenario scenario() {
      return Scenario.steady(gop, fixed.bitsPerFrame());
    }

    /** Compares a run with the fixed one. */
    public Score score(Rollout run) {
      double ratio = run.bitsPerFrame() / fixed.bitsPerFrame();
      double change = ratio * Math.exp((fixed.meanPsnr() - run.meanPsnr()) / slope) - 1;
      double error = 100 * Math.abs(ratio - 1);
      return new Score(100 * change, error, error, run.worstPsnr() - fixed.worstPsnr());
    }
  }

  /** Codes the fixed runs. Four of the codec's usual lambdas take turns among the clips. */
  public Validation(CodecModel model, List<Clip> clips, List<Integer> gops) {
    this(model, clips, gops, Threads.ONE);
  }

  /** Likewise, with several runs at once. */
  public Validation(CodecModel model, List<Clip> clips, List<Integer> gops, Threads threads) {
    this.model = model;
    this.threads = threads;
    LambdaRange usual = model.rateHints().usualLambdas();
    double low = usual.min();
    double high = Math.max(low, Math.min(usual.max(), model.lambdaRange().max() / 2));
    cases =
        threads.map(
            gops.size() * clips.size(),
            number -> {
              int g = number / clips.size();
              int i = number % clips.size();
              double lambda = low * Math.pow(high / low, (i + 2 * g) % LAMBDAS / (LAMBDAS - 1.0));
              return Case.of(model, clips.get(i).head(FRAMES), gops.get(g), lambda);
            });
  }

  private Validation(CodecModel model, Case only) {
    this.model = model;
    threads = Threads.ONE;
    cases = List.of(only);
  }

  /** Returns a validation of the first run alone. */
  public Validation first() {
    return new Validation(model, cases.getFirst());
  }

  /** Returns the runs that make up a score. */
  public List<Case> cases() {
    return cases;
  }

  /** Scores a controller, of which a new one is made for each run. */
  public Score score(Function<Clip, RateController> controllers) {
    return score(controllers, (_, scenario) -> scenario);
  }

  /** Likewise, where each case, by its number, may be given another task. */
  public Score score(
      Function<Clip, RateController> controllers, BiFunction<Integer, Scenario, Scenario> tasks) {
    return Score.mean(
        threads.map(
            cases.size(),
            number -> {
              Case task = cases.get(number);
              Scenario scenario = tasks.apply(number, task.scenario());
              return task.score(
                  Rollout.play(model, task.clip(), scenario, controllers.apply(task.clip())));
            }));
  }

  /** Scores a policy's greedy actions. Cases take turns at no delay, look-ahead and B-frames. */
  public Score score(Policy policy) {
    int modes =
        policy.design().embeds()
            ? 1
            : policy.design().steering() == Design.Steering.PLANNED ? 3 : 2;
    return score(
        clip -> new AgentProvider().create(policy, clip.nominalFormat(), model),
        (number, task) ->
            switch ((number + 2 * number / cases.size()) % modes) {
              case 0 -> task;
              case 1 -> task.withLookahead(FrameQueue.USUAL_DEPTH);
              default -> task.asFile();
            });
  }
}
