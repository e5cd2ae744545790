package io.sluice.train.paper;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.SluiceException;
import io.sluice.bindings.sluice_h;
import io.sluice.bindings.sluice_paper_lesson;
import io.sluice.codec.CodecModel;
import io.sluice.codec.paper.Convention;
import io.sluice.codec.paper.PaperProvider;
import io.sluice.codec.paper.Parameters;
import io.sluice.io.Background;
import io.sluice.tensor.Shim;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Trains DVC or DCVC to code at any lambda, as QARV (Duan et al., 2023) does: each run of frames
 * draws its own, which scales and shifts the network's blocks and weighs the run's distortion.
 */
public final class PaperTraining implements AutoCloseable {
  private static final String CHECKPOINT_KIND = "paper-codec-training";
  private static final int CHECKPOINT_VERSION = 1;

  // Near 1, a run counts by the share of its loss that is saved, as it does in a BD-rate.
  private static final double LEVELLING = 0.8;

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
  private final Runs runs;
  private final ExecutorService drawing = Background.thread("sluice-runs");
  private final MemorySegment trainer;
  private int stepsDone;
  // The step of the last checkpoint, which holds no run.
  private int forgotten;
  private @Nullable Future<Runs.Part> next;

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
      forgotten = stepsDone;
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

      Convention.KEPT.describe(
          settings.format(),
          start.design().architecture(),
          start.rgb(),
          sluice_paper_lesson.colour(lesson));
      sluice_paper_lesson.chains(lesson, settings.chains());
      sluice_paper_lesson.frames(lesson, settings.frames());
      sluice_paper_lesson.side(lesson, settings.side());
      sluice_paper_lesson.threads(lesson, threads);
      sluice_paper_lesson.levelling(lesson, start.design().architecture().isSlim() ? LEVELLING : 0);
      runs = new Runs(settings, start.design().architecture(), intraModel, threads);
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
    Runs.Part part = take(step);
    try (var scratch = Arena.ofConfined()) {
      double[] drawn = part.lambdas();
      var lambdas = new float[drawn.length];
      var steps = new float[drawn.length];
      for (int i = 0; i < drawn.length; i++) {
        lambdas[i] = (float) drawn[i];
        steps[i] = Parameters.step(parameters.unitLambda(), drawn[i]);
      }
      sluice_paper_lesson.number(lesson, step);
      sluice_paper_lesson.batch(lesson, part.batch());
      sluice_paper_lesson.noise_seed(lesson, settings.random(step).nextLong());
      sluice_paper_lesson.learning_rate(lesson, settings.learningRate(step, length));
      sluice_paper_lesson.draft_weight(lesson, settings.draftWeight(step, length));
      MemorySegment result = scratch.allocate(JAVA_FLOAT, 3);
      Shim.check(
          sluice_h.sluice_paper_train(
              trainer,
              lesson,
              part.pictures(),
              scratch.allocateFrom(JAVA_BYTE, part.goingOn()),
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
    // A resumed run will start its runs afresh, so this one does too.
    forgotten = stepsDone;
    next = null;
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
      drawing.close();
      runs.close();
      arena.close();
    }
  }

  /** Returns a step's part of the runs, and starts to draw the next step's. */
  private Runs.Part take(int step) {
    Future<Runs.Part> drawn = next == null ? draw(step) : next;
    next = draw(step + 1);
    try {
      return Background.await(drawn);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Future<Runs.Part> draw(int step) {
    int last = forgotten;
    return drawing.submit(() -> runs.draw(step, last));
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
