package io.sluice.train.paper;

import io.sluice.train.env.Clip;
import io.sluice.video.ReadOptions;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;

/**
 * The training clips that are in memory. Where there are too many to hold, each stretch of steps
 * has its own draw of them, so memory does not grow with the data.
 */
final class ClipPool implements AutoCloseable {
  private static final long MAX_BYTES = 1L << 30;
  private static final int MAX_CLIPS = 48;
  private static final int MAX_FRAMES = 96;
  private static final int STEPS_OF_A_DRAW = 1000;

  private final TrainingSettings settings;
  private Arena arena = Arena.ofShared();
  private List<Clip> clips = List.of();
  private int held = -1;

  ClipPool(TrainingSettings settings) {
    this.settings = settings;
  }

  /** Returns the number of the draw that a step has. Steps count from 1. */
  int drawOf(int step) {
    return settings.clips().size() <= MAX_CLIPS ? 0 : (step - 1) / STEPS_OF_A_DRAW;
  }

  /** Returns a step's clips. Those of another draw are freed. */
  List<Clip> at(int step) {
    int draw = drawOf(step);
    if (draw != held) {
      arena.close();
      arena = Arena.ofShared();
      var paths = new ArrayList<>(settings.clips());
      Collections.shuffle(paths, new SplittableRandom(settings.seed() * 31 + draw));
      int count = Math.min(paths.size(), MAX_CLIPS);
      int side = Math.max(640, settings.side());
      var options = ReadOptions.DEFAULT.withEightBits().withMaxFrames(MAX_FRAMES);
      clips =
          paths.stream()
              .limit(count)
              .map(path -> Clip.readMiddle(path, options, side, side, MAX_BYTES / count, arena))
              .toList();
      held = draw;
    }
    return clips;
  }

  @Override
  public void close() {
    arena.close();
  }
}
