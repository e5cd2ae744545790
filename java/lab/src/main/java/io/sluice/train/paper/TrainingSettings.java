package io.sluice.train.paper;

import io.sluice.codec.paper.Architecture;
import io.sluice.codec.paper.Design;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;

/**
 * What to train a variable-rate DVC or DCVC on, and how.
 *
 * @param codec {@code dvc} or {@code dcvc}
 * @param clips the videos
 * @param start the weights to fine-tune; with none, training starts from random ones
 * @param narrowing for random weights, what the published widths are divided by: 1, 2, 4 or 8
 * @param slim for random weights, whether they are the slim network's
 * @param steps gradient steps in all
 * @param peakLearningRate Adam's, if not the default
 * @param chains runs of frames in a step, each with a lambda of its own
 * @param frames in a run: an intra frame, then predicted ones
 * @param side of the square that is cut from the frames, a multiple of 64
 * @param seed of every random choice
 */
public record TrainingSettings(
    String codec,
    List<Path> clips,
    Optional<Path> start,
    int narrowing,
    boolean slim,
    int steps,
    Optional<Double> peakLearningRate,
    int chains,
    int frames,
    int side,
    long seed) {
  /** Checks the values. */
  public TrainingSettings {
    clips = List.copyOf(clips);
    require(
        codec.equals("dvc") || codec.equals("dcvc"),
        "only dvc and dcvc are trained; " + codec + " has variable rate as it is published");
    require(!clips.isEmpty(), "training needs at least one clip");
    require(Design.NARROWINGS.contains(narrowing), "the narrowing must be 1, 2, 4 or 8");
    require(narrowing == 1 || start.isEmpty(), "weights that are given cannot be narrowed");
    require(!slim || narrowing == 1, "a slim network cannot be narrowed");
    require(steps >= 1, "training needs at least one step");
    require(chains >= 1 && chains <= 64, "a batch must have from 1 to 64 runs of frames");
    require(frames >= 2 && frames <= 7, "a run must have from 2 to 7 frames");
    require(
        side >= 64 && side <= 1024 && side % 64 == 0,
        "the crop must be a multiple of 64, up to 1024");
  }

  Architecture architecture() {
    if (slim) {
      return codec.equals("dvc") ? Architecture.SLIM_DVC : Architecture.SLIM_DCVC;
    }
    return codec.equals("dvc") ? Architecture.DVC : Architecture.DCVC;
  }

  VideoFormat format() {
    return VideoFormat.of(side, side, new Ratio(30, 1));
  }

  /** Returns a generator that depends on the seed and on these numbers alone. */
  SplittableRandom random(int... keys) {
    var random = new SplittableRandom(seed);
    for (int key : keys) {
      random = new SplittableRandom(random.nextLong() + key);
    }
    return random;
  }

  /** Returns the learning rate: a short rise, a plateau, and a fall over the second half. */
  double learningRate(int step, int length) {
    // Adam moves every weight about as far, and a narrow layer sums fewer of them.
    double peak =
        peakLearningRate.orElse(
            start.isPresent() ? 5e-5 : Math.min(2e-4 * (slim ? 8 : narrowing), 8e-4));
    return peak * Math.min(Math.min(step / 20.0, 1), 2.0 * (length - step + 1) / length);
  }

  /** Returns how much the warped pictures' errors count. They teach a new network what flow is. */
  double draftWeight(int step, int length) {
    if (start.isPresent() || step > 0.6 * length) {
      return 0;
    }
    return step > 0.2 * length ? 0.1 : 0.5;
  }

  private static void require(boolean condition, String problem) {
    if (!condition) {
      throw new IllegalArgumentException(problem);
    }
  }
}
