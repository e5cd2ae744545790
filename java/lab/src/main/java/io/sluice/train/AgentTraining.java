package io.sluice.train;

import io.sluice.SluiceException;
import io.sluice.agent.nn.Exploration;
import io.sluice.agent.policy.Actor;
import io.sluice.agent.policy.Design;
import io.sluice.agent.policy.Policy;
import io.sluice.codec.CodecModel;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import io.sluice.train.env.Clip;
import io.sluice.train.env.Environment;
import io.sluice.train.env.RewardWeights;
import io.sluice.train.env.Rollout;
import io.sluice.train.env.Threads;
import io.sluice.train.env.Validation;
import io.sluice.train.sac.ActorCritic;
import io.sluice.train.sac.Losses;
import io.sluice.train.sac.Replay;
import io.sluice.train.sac.SacUpdate;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The paper's Algorithm 1. An iteration plays episodes on one new scene, and then learns from
 * replay. In the first sixth, episodes are short and the extractor learns; then it is fixed, and
 * they are long. Each iteration's chance comes from the seed and its number alone, so a training
 * that is resumed ends exactly like one that was never stopped.
 */
public final class AgentTraining implements AutoCloseable {

  // The paper's 50 epochs of 300.
  private static final int FIRST_STAGE_ONE_IN = 6;
  private static final int MAX_PICTURES = 60_000;

  private final Arena arena = Arena.ofShared();
  private final CodecModel model;
  private final Recipe recipe;
  private final Schedule schedule;
  // One for each scene that is played at once.
  private final List<Method.Environments> environments;
  private final List<ForecastTraining> forecasts;
  private final Supplier<Validation> validation;
  private final String identity;
  private final ActorCritic networks;
  private final Policy best;
  private final Replay replay;
  private final SacUpdate sac;
  private final History history;
  private int length;

  /**
   * How long a training is.
   *
   * @param iterations scenes to train on
   * @param validateEvery the paper's K: iterations between validations, which re-tune the reward
   * @param seed decides everything that is left to chance
   * @param threads the scenes that are played at once, by one policy, before they are learned from
   */
  public record Schedule(int iterations, int validateEvery, long seed, Threads threads) {
    /** Plays one scene at a time. */
    public Schedule(int iterations, int validateEvery, long seed) {
      this(iterations, validateEvery, seed, Threads.ONE);
    }

    /** Checks the counts. */
    public Schedule {
      if (iterations < 1 || validateEvery < 1) {
        throw new IllegalArgumentException("a training needs at least one iteration");
      }
    }
  }

  /**
   * Prepares a training.
   *
   * @param validation is asked whenever a policy is to be scored, so it may code its anchors late
   */
  public AgentTraining(
      CodecModel model,
      List<Clip> clips,
      Supplier<Validation> validation,
      Recipe recipe,
      Schedule schedule) {
    this(model, clips, validation, recipe, schedule, Optional.empty());
  }

  /** Likewise, where the actor may start as that of a policy, which the recipe must suit. */
  public AgentTraining(
      CodecModel model,
      List<Clip> clips,
      Supplier<Validation> validation,
      Recipe recipe,
      Schedule schedule,
      Optional<Policy> start) {
    length = schedule.iterations();
    this.model = model;
    this.recipe = recipe;
    history = new History(recipe.goals());
    this.schedule = schedule;
    this.validation = validation;

    String sizes =
        clips.stream().map(c -> c.format().pixels() + "x" + c.length()).toList().toString();
    identity =
        String.join(
            "; ",
            model.name(),
            Long.toHexString(model.hash()),
            recipe.name(),
            "seed " + schedule.seed(),
            "clips " + sizes.hashCode());
    Design design = start.map(Policy::design).orElseGet(() -> recipe.method().design(model));
    RandomGenerator random = randomFor(-1);
    Policy first = Policy.untrained(model.name(), design, random);
    start.ifPresent(first::copyFrom);
    networks = new ActorCritic(first, recipe.sac().critic(), recipe.sac().weightDecay(), random);
    environments =
        Stream.generate(() -> recipe.method().environments(model, first, clips, arena))
            .limit(schedule.threads().count())
            .toList();
    best = Policy.untrained(model.name(), design, random);
    Recipe.Episodes episodes = recipe.episodes();
    // Sized by the recipe alone, so that a longer run can take a checkpoint over.
    int capacity = (episodes.replayed() + 1) * recipe.method().episodeFrames(episodes.longFrames());
    replay =
        new Replay(
            arena,
            capacity,
            episodes.replayed(),
            design.embeds() && design.learnedState() && start.isEmpty() ? MAX_PICTURES : 0,
            design.actions(),
            model.device());
    sac = new SacUpdate(recipe.sac(), networks, replay);
    forecasts =
        design.embeds() ? List.of() : ForecastTraining.of(first.pacing(), arena, model.device());
  }

  /** Returns the iterations that are done. */
  public int iterations() {
    return history.rewards().size();
  }

  /** Returns whether all iterations are done. */
  public boolean finished() {
    return iterations() >= length;
  }

  /** Makes the training end after so many iterations, and fits its schedule to that. */
  public void endAt(int iterations) {
    length = iterations;
  }

  /** Returns the curves so far. */
  public History history() {
    return history;
  }

  /** Returns the policy that has validated best. */
  public Policy bestPolicy() {
    return best;
  }

  /** Returns the policy as it is now. */
  public Policy latestPolicy() {
    return networks.averagedPolicy();
  }

  /** Validates the policy that the training starts from, unless that has been done. */
  public void begin() {
    if (history.checks().isEmpty()) {
      validate();
    }
  }

  /** Does an iteration of Algorithm 1 for each thread, and validates if that is due. */
  public void step() {
    begin();
    int first = iterations();
    Threads threads = schedule.threads();
    int count =
        Math.min(
            Math.min(threads.count(), Math.max(length - first, 1)),
            schedule.validateEvery() - first % schedule.validateEvery());
    List<RandomGenerator> randoms =
        IntStream.range(first, first + count).mapToObj(this::randomFor).toList();
    RewardWeights weights = history.checks().getLast().weights();
    Exploration exploration = recipe.sac().exploration((double) first / length);

    // Step 1: obtain trajectories by coding.
    int frames = enterStage(first);
    List<Environment> drawn =
        threads.map(count, i -> environments.get(i).draw(frames, randoms.get(i)));
    var places = drawn.stream().map(scene -> replay.addPair(scene.episodes())).toList();
    List<Double> rewards =
        threads.map(
            count, i -> explore(drawn.get(i), places.get(i), exploration, weights, randoms.get(i)));

    for (int i = 0; i < count; i++) {
      // Step 2: compute the target values. Step 3: update the critics. Step 4: update the actor.
      // Step 5: soft-update the target networks. Step 6: in the first stage, update the extractor.
      double progress = (double) (first + i) / length;
      Losses losses = sac.run(first + i, progress, row -> rewardOf(row, weights), randoms.get(i));
      for (ForecastTraining forecast : forecasts) {
        forecast.learn(drawn.get(i), progress, randoms.get(i));
      }
      history.add(rewards.get(i), losses);
    }
    if (iterations() % schedule.validateEvery() == 0 || finished()) {
      validate();
    }
  }

  /** Writes all that resuming needs, whole or not at all. */
  public void save(Path checkpoint) {
    Map<String, Tensor> tensors = weights();
    replay.expose(tensors);
    history.expose(tensors);
    forecasts.forEach(training -> training.exposeExamples(tensors));
    AgentCheckpoint.write(checkpoint, identity, tensors);
  }

  /**
   * Goes on from a checkpoint of this same training. Call it before the first step.
   *
   * @throws SluiceException if it is damaged, or from other clips, codec weights, recipe or seed
   */
  public void resume(Path checkpoint) {
    try (var scratch = Arena.ofConfined()) {
      TensorFile file = AgentCheckpoint.read(checkpoint, scratch);
      if (!file.metadata("training").equals(identity)) {
        throw new SluiceException(
            checkpoint
                + ": it is from a training with other clips, codec weights, recipe or seed; repeat those, or start a new training from it with --from");
      }
      takeOver(file);
      history.restore(file);
    }
  }

  /**
   * Starts the second stage from another training's networks and replay, as after a change of the
   * codec's weights.
   */
  public void startFrom(Path checkpoint) {
    try (var scratch = Arena.ofConfined()) {
      takeOver(AgentCheckpoint.read(checkpoint, scratch));
    }
    if (replay.keepsPictures()) {
      replay.dropPictures(networks.policy().extractor());
    }
  }

  @Override
  public void close() {
    arena.close();
  }

  /** Freezes the extractor once the first stage is over, and returns the scenes' length. */
  private int enterStage(int iteration) {
    boolean first =
        iteration < length / FIRST_STAGE_ONE_IN
            && (replay.keepsPictures() || !best.design().learnedState());
    if (!first && replay.keepsPictures()) {
      replay.dropPictures(networks.policy().extractor());
    }
    return first ? recipe.episodes().shortFrames() : recipe.episodes().longFrames();
  }

  /** Plays an environment's episodes into the replay, and returns their mean reward for a frame. */
  private double explore(
      Environment environment,
      List<List<Replay.Trajectory>> pair,
      Exploration exploration,
      RewardWeights weights,
      RandomGenerator random) {
    long noiseSeed = random.nextLong();
    double total = 0;
    int sign = 1;
    for (var places : pair) {
      var noise = new SplittableRandom(noiseSeed);
      int mirror = sign;
      try (var actor =
          new Actor(
              networks.policy(),
              model.device(),
              exploration,
              () -> mirror * noise.nextGaussian())) {
        var recorder = new EpisodeRecorder(environment, actor, replay, places);
        Rollout.play(model, environment.clip(), environment.scenario(), recorder);
        total += recorder.total(weights);
      }
      sign = -sign;
    }
    return total / 2 / environment.clip().length();
  }

  private double rewardOf(int row, RewardWeights weights) {
    return recipe.rewardScale() * weights.weigh(EpisodeRecorder.termsOf(replay.rows(), row));
  }

  private void takeOver(TensorFile file) {
    weights()
        .forEach(
            (name, own) -> own.data().copyFrom(file.tensor(name, own.type(), own.shape()).data()));
    replay.restore(file);
    forecasts.forEach(training -> training.restoreExamples(file));
  }

  private Map<String, Tensor> weights() {
    Map<String, Tensor> tensors = networks.tensors();
    forecasts.forEach(training -> training.exposeWeights(tensors));
    best.networks().forEach((name, weights) -> tensors.put("best." + name, weights.tensor()));
    return tensors;
  }

  private void validate() {
    Policy latest = latestPolicy();
    Validation.Score score = validation.get().score(latest);
    RewardWeights weights =
        history.checks().isEmpty()
            ? recipe.reward()
            : recipe.goals().retune(history.checks().getLast().weights(), recipe.reward(), score);
    var check = new History.Check(iterations(), score, weights);
    history.add(check);
    if (history.best().equals(check)) {
      best.copyFrom(latest);
    }
  }

  private RandomGenerator randomFor(int iteration) {
    return new SplittableRandom(new SplittableRandom(schedule.seed()).nextLong() + iteration)
        .split();
  }
}
