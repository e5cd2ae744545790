package io.sluice.train.env;

import io.sluice.agent.AgentProvider;
import io.sluice.agent.policy.Actor;
import io.sluice.agent.policy.Design;
import io.sluice.agent.policy.Policy;
import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.pacing.AllocationRule;
import io.sluice.control.pacing.CodecForecast;
import io.sluice.control.pacing.Outlook;
import io.sluice.control.pacing.Pacer;
import io.sluice.control.rule.RateModel;
import io.sluice.lookahead.FrameQueue;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/**
 * A scene at given base lambdas, which the greedy policy has coded first as the reference rollout
 * of a {@link LagrangianReward}. An episode is a GOP, as nothing is inherited past an intra frame.
 */
public final class PacedEnvironment implements Environment {
  // The share of scenes that have B-frames.
  private static final double FILES = 0.45;
  private static final int SOON = 8;
  // The share of a target that makes no difference to a forecast.
  private static final double NEGLIGIBLE = 0.03;
  private static final double FULL_WEIGHT_BITS_PER_PIXEL = 0.02;

  private final RateHints hints;
  private final Clip clip;
  private final Scenario scenario;
  private final double[] bases;
  private final Rollout reference;
  private final LagrangianReward reward;
  private final List<Integer> parents = new ArrayList<>();
  private final List<Map.Entry<CodecForecast.Rough, Outcome>> coded = new ArrayList<>();

  private final List<Outlook> outlooks = new ArrayList<>();

  private PacedEnvironment(
      CodecModel model, Policy policy, Clip clip, Scenario scenario, RandomGenerator random) {
    hints = model.rateHints();
    this.clip = clip;
    this.scenario = scenario;
    bases = drawBases(hints, clip.length(), scenario, random);
    Pacer greedy = agent(Actor.greedy(policy, model.device()));
    if (!scenario.reordered()) {
      greedy.onOutlook(outlooks::add);
    }
    reference = Rollout.play(model, clip, scenario, new Genealogist(greedy));
    reward =
        new LagrangianReward(
            reference, bases, clip.format().pixels(), RateModel.shiftOf(hints.usualLambdas()));
  }

  /** Draws a scene of about so many frames or fewer, a GOP, a look-ahead and base lambdas. */
  public static PacedEnvironment draw(
      CodecModel model,
      Policy policy,
      EditedScenes scenes,
      int mostFrames,
      RandomGenerator random) {
    if (policy.design().steering() == Design.Steering.PLANNED
        && model.maxBframes() > 0
        && random.nextDouble() < FILES) {
      // A file's GOPs are longer.
      int frames = random.nextInt(Math.ceilDiv(mostFrames, 3), 5 * mostFrames / 3 + 2);
      Scenario file = Scenario.steady(frames, Double.NaN).asFile();
      return new PacedEnvironment(model, policy, scenes.draw(frames, random), file, random);
    }
    double kind = random.nextDouble();
    int gop = kind < 0.58 ? 32 : kind < 0.85 ? 100 : (int) Math.pow(72, random.nextDouble());
    int frames = gop == 100 ? mostFrames : Math.ceilDiv(2 * mostFrames, 3);
    if (gop < 16 || random.nextDouble() < 0.2) {
      frames = random.nextInt(Math.ceilDiv(frames, 4), Math.min(frames, 4 * gop + frames / 4) + 1);
    }
    double sight = random.nextDouble();
    int lookahead =
        sight < 0.54 ? 0 : sight < 0.88 ? FrameQueue.USUAL_DEPTH : random.nextInt(1, 72);
    Scenario scenario = Scenario.steady(gop, Double.NaN).withLookahead(lookahead);
    return new PacedEnvironment(model, policy, scenes.draw(frames, random), scenario, random);
  }

  @Override
  public List<Example> frameExamples() {
    double mean = reference.bitsPerFrame();
    return coded.stream()
        .map(
            frame ->
                Example.ofFrame(
                    frame.getKey().inputs().get(),
                    frame.getKey().bits() / mean,
                    payload(frame.getValue()) / mean,
                    Math.log(
                        (frame.getValue().distortion().mseY() + 0.02) / frame.getKey().error())))
        .toList();
  }

  /** The scene's target is what it takes at its mean base lambda, as a pacer would find that. */
  @Override
  public List<Example> outlookExamples() {
    double usual = Arrays.stream(bases).average().orElseThrow();
    double target =
        IntStream.range(0, bases.length)
                .mapToDouble(frame -> payloadAt(frame, usual))
                .average()
                .orElseThrow()
            + CodecForecast.OVERHEAD_BITS;
    var examples = new ArrayList<Example>();
    for (int frame = 0; frame < outlooks.size(); frame++) {
      Outlook outlook = outlooks.get(frame);
      // A miss costs in proportion to the bits that are then coded at the wrong lambda.
      double weight = Math.min(Math.pow(share(frame, frame + 1), 0.7), 8) / 8;
      IntStream.range(frame + outlook.first(), frame + outlook.end())
          .filter(later -> reference.outcomes().get(later).type() != FrameType.INTRA)
          .mapToDouble(later -> payloadAt(later, outlook.base()) + NEGLIGIBLE * target)
          .average()
          .ifPresent(
              real ->
                  examples.add(
                      Example.ofOutlook(
                          outlook.inputs(target),
                          outlook.trusted() / real,
                          outlook.doubt() * outlook.nearLevel(target) / real,
                          weight)));
    }
    return examples;
  }

  @Override
  public int parent(int step) {
    return parents.get(step);
  }

  @Override
  public Clip clip() {
    return clip;
  }

  @Override
  public Scenario scenario() {
    return scenario;
  }

  @Override
  public Reward reward() {
    return reward;
  }

  @Override
  public List<Integer> episodes() {
    return IntStream.iterate(0, first -> first < clip.length(), first -> first + scenario.gop())
        .mapToObj(first -> gopEnd(first) - first)
        .toList();
  }

  @Override
  public Pacer agent(Actor actor) {
    var pacer =
        new Pacer(
            new AgentProvider().parts(actor, clip.format(), hints), frame -> bases[(int) frame]);
    pacer.onFrame((rough, outcome) -> coded.add(Map.entry(rough, outcome)));
    return pacer;
  }

  @Override
  public double stake(int frame) {
    return Math.min(0.2 + 0.8 * share(frame, frame + 1), 20);
  }

  /** At the lowest rates a return is mostly chance, which would drown what other scenes teach. */
  @Override
  public double weight() {
    double bitsPerPixel = reference.bitsPerFrame() / clip.format().pixels();
    return Math.clamp(bitsPerPixel / FULL_WEIGHT_BITS_PER_PIXEL, 0.2, 1);
  }

  /**
   * Compares the episode so far with the reference rollout, and looks ahead in the reference
   * rollout.
   */
  @Override
  public double[] hindsight(Rollout run) {
    int frame = run.length() - 1;
    int first = frame / scenario.gop() * scenario.gop();
    // The frames that descend from this one follow it.
    int end = frame + 1;
    while (end < gopEnd(frame) && parent(end) >= frame) {
      end++;
    }
    double lead = frame == first ? 0 : weight() * reward.lead(run, parent(frame));
    // Older references count too.
    double bestLead =
        weight()
            * IntStream.iterate(parent(frame), past -> past >= first, this::parent)
                .limit(SOON)
                .mapToDouble(past -> reward.lead(run, past))
                .average()
                .orElse(0);
    double rest = share(frame, end) * (end - frame);
    return new double[] {
      10 * lead,
      10 * bestLead,
      lead * Math.min(end - frame, 16),
      bestLead * Math.min(end - frame, 32) / 2,
      Math.log(share(frame, frame + 1)),
      Math.log(share(frame, Math.min(end, frame + SOON))),
      Math.log(share(frame, end)),
      weight() * rest / 24 - 1,
      Math.log(share(first, first + 1)) - 1.5,
      2 * weight() - 1.5,
      reference.psnr(Math.min(end - 1, frame + SOON)) - reference.psnr(frame),
      (reference.psnr(frame) - reference.meanPsnr()) / 1.5,
      2 * (bases[end - 1] - bases[frame]),
      2 * (bases[Math.min(end - 1, frame + 1)] - bases[frame])
    };
  }

  /**
   * Mostly the rates that people ask for, and sometimes all that the codec covers. They move as a
   * pacer's do: the first are guesses, the last settle the account, and now and then the target or
   * a buffer steps in.
   */
  private static double[] drawBases(
      RateHints codec, int frames, Scenario scenario, RandomGenerator random) {
    boolean blind = scenario.lookahead() == 0;
    boolean usual = random.nextDouble() < 0.86;
    LambdaRange all = codec.lambdaRange();
    double low = Math.log(all.clamp(codec.usualLambdas().min() / (usual ? 2.5 : 64)));
    double high = Math.log(all.clamp(codec.usualLambdas().max() * (usual ? 0.9 : 32)));
    low -= scenario.reordered() ? 0.5 : 0;
    double base = low + Math.max(high - low, 0) * random.nextDouble() - AllocationRule.IN_ORDER;
    double guess = (blind ? 0.45 : 0.1) * random.nextGaussian();
    int step = random.nextDouble() < 0.15 && !scenario.reordered() ? random.nextInt(frames) : -1;
    double closing = random.nextBoolean() ? (blind ? 0.45 : 0.2) * random.nextGaussian() : 0;
    var bases = new double[frames];
    for (int frame = 0; frame < frames; frame++) {
      base += (frame == step ? 1.2 : 0.02) * random.nextGaussian();
      base += frames - frame < 24 ? closing / (frames - frame + 6) : 0;
      bases[frame] = base + guess;
      guess *= frame == 0 ? 0.3 : 0.8;
    }
    return bases;
  }

  private static double payload(Outcome outcome) {
    return Math.max((double) outcome.bits() - CodecForecast.OVERHEAD_BITS, 0);
  }

  /**
   * Returns about what a frame of the reference rollout would have taken at another base lambda.
   */
  private double payloadAt(int frame, double base) {
    return payload(reference.outcomes().get(frame)) * Outlook.growth(base - bases[frame]);
  }

  private int gopEnd(int frame) {
    return Math.min(clip.length(), (frame / scenario.gop() + 1) * scenario.gop());
  }

  private double share(int from, int to) {
    return reference.bits(from, to) / (to - from) / reference.bitsPerFrame();
  }

  /** Notes each frame's parent: the reference that was coded last. */
  private final class Genealogist implements RateController {
    private final RateController agent;
    private final Map<Long, Integer> steps = new HashMap<>();

    Genealogist(RateController agent) {
      this.agent = agent;
    }

    @Override
    public Action plan(Observation now) {
      int step = parents.size();
      List<Long> references = now.schedule().plan(0).references();
      parents.add(
          references.stream()
              .mapToInt(number -> steps.getOrDefault(number, 0))
              .max()
              .orElse(step - 1));
      steps.put(now.index(), step);
      return agent.plan(now);
    }

    @Override
    public void observe(Outcome outcome) {
      agent.observe(outcome);
    }

    @Override
    public boolean reorders() {
      return agent.reorders();
    }

    @Override
    public void close() {
      agent.close();
    }
  }
}
