package io.sluice.train.paper;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.SluiceException;
import io.sluice.bindings.sluice_h;
import io.sluice.bindings.sluice_paper_lesson;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.paper.Convention;
import io.sluice.codec.paper.PaperProvider;
import io.sluice.codec.paper.Parameters;
import io.sluice.tensor.Shim;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;

/**
 * Trains DVC or DCVC to code at any lambda, as QARV (Duan et al., 2023) does: each run of frames
 * draws its own, which scales and shifts the network's blocks and weighs the run's distortion.
 */
public final class PaperTraining implements AutoCloseable {
  private static final String CHECKPOINT_KIND = "paper-codec-training";
  private static final int CHECKPOINT_VERSION = 1;

  // A slim codec meets what a rate controller will give it: long runs, so that it cannot drift,
  // references of any quality, and a lambda that jumps from frame to frame.
  private static final int LONG_RUN = 30;
  private static final double RESTART_SHARE = 0.06;
  private static final double JUMP_OCTAVES = 1.2;
  // A loss grows about as this power of lambda.
  private static final double LEVELLING = 0.5;

  /**
   * What one step measured, before it changed the weights. Rates are the networks' estimates.
   *
   * @param loss bits per pixel plus lambda times squared error
   * @param bitsPerPixel of the predicted frames
   * @param psnr of the predicted frames, by the distortion that the loss has, in decibels
   */
  public record Measures(double loss, double bitsPerPixel, double psnr) {}

  private final TrainingSettings settings;
  private final Arena arena = Arena.ofShared();
  private final MemorySegment lesson = sluice_paper_lesson.allocate(arena);
  // The parameters, then Adam's two moments.
  private final MemorySegment state;
  private final Parameters parameters;
  private final String fingerprint;
  private final CropPool crops;
  // The pictures at which the batches' last legs ended.
  private final Map<Integer, MemorySegment> carried = new HashMap<>();
  private final Codec intraCodec;
  private final MemorySegment trainer;
  private int stepsDone;

  /**
   * Prepares a run.
   *
   * @param checkpoint one to go on from, which must be of a run with the same settings but for the
   *     number of steps
   * @throws SluiceException if the weights, the checkpoint or the device cannot be used
   */
  public static PaperTraining open(
      TrainingSettings settings, Optional<Path> checkpoint, String device, int threads) {
    Shim.checkDevice(device);
    try (CodecModel intraModel = PaperProvider.intraModel(StartingPoint.architectureOf(settings))) {
      return new PaperTraining(settings, checkpoint, device, threads, intraModel);
    }
  }

  PaperTraining(
      TrainingSettings settings,
      Optional<Path> checkpoint,
      String device,
      int threads,
      CodecModel intraModel) {
    this.settings = settings;
    try (var scratch = Arena.ofConfined()) {
      Parameters start = StartingPoint.of(settings, scratch);
      long bytes = start.values().byteSize();
      state = arena.allocate(3 * bytes, 64).copyFrom(start.values());
      parameters =
          new Parameters(start.design(), state.asSlice(0, bytes), start.rgb(), start.unitLambda());
      List<String> names =
          settings.clips().stream().map(Path::getFileName).map(String::valueOf).toList();
      fingerprint =
          List.of(
                  start.hash(0),
                  names.hashCode(),
                  settings.chains(),
                  settings.frames(),
                  settings.side(),
                  settings.seed())
              .toString();
      checkpoint.ifPresent(path -> restore(path, scratch));
      crops =
          new CropPool(
              settings, isSlim() ? Math.ceilDiv(LONG_RUN, settings.frames() - 1) : 1, arena);
      trainer =
          Shim.own(
              arena,
              out ->
                  sluice_h.sluice_paper_trainer_create(
                      scratch.allocateFrom(start.design().architecture().networkName()),
                      start.design().narrowing(),
                      state,
                      start.count(),
                      scratch.allocateFrom(device),
                      out),
              sluice_h::sluice_paper_trainer_free);
      var format = VideoFormat.of(settings.side(), settings.side(), new Ratio(30, 1));
      Convention.KEPT.describe(
          format, start.design().architecture(), start.rgb(), sluice_paper_lesson.colour(lesson));
      sluice_paper_lesson.chains(lesson, settings.chains());
      sluice_paper_lesson.frames(lesson, settings.frames());
      sluice_paper_lesson.side(lesson, settings.side());
      sluice_paper_lesson.threads(lesson, threads);
      sluice_paper_lesson.levelling(lesson, isSlim() ? LEVELLING : 0);
      intraCodec = intraModel.open(format, 1);
    } catch (RuntimeException e) {
      arena.close();
      throw e;
    }
  }

  /** Returns the steps that have been taken, those before a checkpoint included. */
  public int stepsDone() {
    return stepsDone;
  }

  /**
   * Takes one gradient step.
   *
   * @throws SluiceException if a clip cannot be read
   */
  public Measures step() {
    return step(settings.steps());
  }

  /** Likewise, in a training that ends after so many. */
  public Measures step(int length) {
    int step = stepsDone + 1;
    var random = new SplittableRandom(new SplittableRandom(settings.seed()).nextLong() + step);
    try (var scratch = Arena.ofConfined()) {
      CropPool.Leg leg = crops.leg(step, scratch);
      double[] drawn = prepare(leg, random);
      var lambdas = new float[drawn.length];
      var steps = new float[drawn.length];
      for (int i = 0; i < drawn.length; i++) {
        lambdas[i] = (float) drawn[i];
        steps[i] = Parameters.step(parameters.unitLambda(), drawn[i]);
      }
      sluice_paper_lesson.number(lesson, step);
      sluice_paper_lesson.noise_seed(lesson, random.nextLong());
      sluice_paper_lesson.learning_rate(lesson, settings.learningRate(step, length));
      sluice_paper_lesson.draft_weight(lesson, settings.draftWeight(step, length));
      MemorySegment lastPictures = scratch.allocate(leg.frames().byteSize() / settings.frames());
      MemorySegment result = scratch.allocate(JAVA_FLOAT, 3);
      Shim.check(
          sluice_h.sluice_paper_train(
              trainer,
              lesson,
              leg.frames(),
              scratch.allocateFrom(JAVA_FLOAT, lambdas),
              scratch.allocateFrom(JAVA_FLOAT, steps),
              result,
              lastPictures));
      if (isSlim()) {
        carried.put(leg.batch(), MemorySegment.ofArray(lastPictures.toArray(JAVA_BYTE)));
      }
      stepsDone = step;
      float[] measured = result.toArray(JAVA_FLOAT);
      return new Measures(measured[0], measured[1], -10 * Math.log10(measured[2]));
    }
  }

  /** Writes all that is needed to go on from here to the same result. */
  public void writeCheckpoint(Path path) {
    // A resumed run will start its runs afresh, so this one does too.
    carried.clear();
    Shim.check(sluice_h.sluice_paper_trainer_fetch(trainer));
    TensorFile.of(
            CHECKPOINT_KIND,
            CHECKPOINT_VERSION,
            Map.of("state", Tensor.of(Tensor.Type.F32, state, 3, parameters.count())),
            Map.of("settings", fingerprint, "steps", Integer.toString(stepsDone)))
        .write(path);
  }

  /** Writes the weights, for {@code --weights}. */
  public void writeWeights(Path path) {
    Shim.check(sluice_h.sluice_paper_trainer_fetch(trainer));
    parameters.write(path);
  }

  @Override
  public void close() {
    if (arena.scope().isAlive()) {
      intraCodec.close();
      arena.close();
    }
  }

  private boolean isSlim() {
    return parameters.design().architecture().isSlim();
  }

  /** Gives each run its first reference, and returns lambda by predicted frame and by run. */
  private double[] prepare(CropPool.Leg leg, SplittableRandom random) {
    int chains = settings.chains();
    var lambdas = new double[chains * (settings.frames() - 1)];
    LambdaRange range = parameters.design().architecture().lambdaRange();
    MemorySegment references = leg.number() == 0 ? null : carried.get(leg.batch());
    for (int chain = 0; chain < chains; chain++) {
      double along = (chain + random.nextDouble()) / chains;
      double level = range.min() * StrictMath.pow(range.max() / range.min(), along);
      double jump = isSlim() && random.nextBoolean() ? JUMP_OCTAVES : 0;
      DoubleUnaryOperator near =
          lambda -> range.clamp(lambda * StrictMath.pow(2, jump * random.nextGaussian()));
      for (int at = chain; at < lambdas.length; at += chains) {
        lambdas[at] = jump == 0 ? level : near.applyAsDouble(level);
      }
      Frame first = crops.frame(leg.frames(), (long) chain * settings.frames());
      if (references != null && random.nextDouble() >= RESTART_SHARE) {
        crops.frame(references, chain).copyTo(first);
      } else {
        var intra =
            new Action(jump == 0 ? range.clamp(2 * level) : near.applyAsDouble(4 * level), 1);
        intraCodec.encode(first, FrameType.INTRA, intra).picture().copyTo(first);
      }
    }
    return lambdas;
  }

  private void restore(Path checkpoint, Arena scratch) {
    var file = TensorFile.read(checkpoint, CHECKPOINT_KIND, CHECKPOINT_VERSION, scratch);
    if (!file.metadata("settings").equals(fingerprint)
        || !file.metadata("steps").matches("[0-9]{1,9}")) {
      throw new SluiceException(
          checkpoint + ": it is from a run with other clips, weights or options; repeat those");
    }
    state.copyFrom(file.tensor("state", Tensor.Type.F32, 3, parameters.count()).data());
    stepsDone = Integer.parseInt(file.metadata("steps"));
  }
}
