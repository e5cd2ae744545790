package io.sluice.codec.paper;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.SluiceException;
import io.sluice.bindings.sluice_h;
import io.sluice.bindings.sluice_paper_lesson;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.tensor.Shim;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;

/**
 * Trains DVC or DCVC to code at any lambda, as QARV (Duan et al., 2023) does: each run of frames
 * draws its own, which scales and shifts the network's blocks and weighs the run's distortion.
 */
public final class PaperTraining implements AutoCloseable {
  private static final String CHECKPOINT_KIND = "paper-codec-training";
  private static final int CHECKPOINT_VERSION = 1;

  /**
   * What one step measured, before it changed the weights. Rates are the networks' estimates.
   *
   * @param loss bits per pixel plus lambda times squared error
   * @param bitsPerPixel of the predicted frames
   * @param psnrRgb of the predicted frames, in decibels
   */
  public record Measures(double loss, double bitsPerPixel, double psnrRgb) {}

  private final TrainingSettings settings;
  private final Arena arena = Arena.ofShared();
  private final MemorySegment lesson = sluice_paper_lesson.allocate(arena);
  // The parameters, then Adam's two moments.
  private final MemorySegment state;
  private final Parameters parameters;
  private final String fingerprint;
  private final CropPool crops;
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
    try (CodecModel intraModel = PaperProvider.intraModel()) {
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
          new Parameters(start.design(), state.asSlice(0, bytes), true, start.unitLambda());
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
      crops = new CropPool(settings, arena);
      trainer =
          Shim.own(
              arena,
              out ->
                  sluice_h.sluice_paper_trainer_create(
                      scratch.allocateFrom(settings.codec()),
                      start.design().narrowing(),
                      state,
                      start.count(),
                      scratch.allocateFrom(device),
                      out),
              sluice_h::sluice_paper_trainer_free);
      var format = VideoFormat.of(settings.side(), settings.side(), new Ratio(30, 1));
      Colour.describe(format, true, sluice_paper_lesson.colour(lesson));
      sluice_paper_lesson.chains(lesson, settings.chains());
      sluice_paper_lesson.frames(lesson, settings.frames());
      sluice_paper_lesson.side(lesson, settings.side());
      sluice_paper_lesson.threads(lesson, threads);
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
    int step = stepsDone + 1;
    var random = new SplittableRandom(new SplittableRandom(settings.seed()).nextLong() + step);
    try (var scratch = Arena.ofConfined()) {
      MemorySegment pooled = crops.batch(step);
      MemorySegment batch = scratch.allocate(pooled.byteSize(), 64).copyFrom(pooled);
      var lambdas = new float[settings.chains()];
      var steps = new float[settings.chains()];
      LambdaRange range = settings.architecture().lambdaRange();
      for (int chain = 0; chain < lambdas.length; chain++) {
        double along = (chain + random.nextDouble()) / lambdas.length;
        double lambda = range.min() * StrictMath.pow(range.max() / range.min(), along);
        lambdas[chain] = (float) lambda;
        steps[chain] = Parameters.step(parameters.unitLambda(), lambda);
        Frame first = crops.frame(batch, chain, 0);
        var intra = new Action(range.clamp(2 * lambda), 1);
        intraCodec.encode(first, FrameType.INTRA, intra).picture().copyTo(first);
      }
      sluice_paper_lesson.number(lesson, step);
      sluice_paper_lesson.noise_seed(lesson, random.nextLong());
      sluice_paper_lesson.learning_rate(lesson, settings.learningRate(step));
      sluice_paper_lesson.draft_weight(lesson, settings.draftWeight(step));
      MemorySegment result = scratch.allocate(JAVA_FLOAT, 3);
      Shim.check(
          sluice_h.sluice_paper_train(
              trainer,
              lesson,
              batch,
              scratch.allocateFrom(JAVA_FLOAT, lambdas),
              scratch.allocateFrom(JAVA_FLOAT, steps),
              result));
      stepsDone = step;
      float[] measured = result.toArray(JAVA_FLOAT);
      return new Measures(measured[0], measured[1], -10 * Math.log10(measured[2]));
    }
  }

  /** Writes all that is needed to go on from here to the same result. */
  public void writeCheckpoint(Path path) {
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
