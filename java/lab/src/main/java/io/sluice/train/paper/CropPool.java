package io.sluice.train.paper;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.sluice.SluiceException;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoReader;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Runs of square crops for training. A pool of them is cut from some of the clips, used up and cut
 * anew, so memory does not grow with the data. A step's runs depend only on the seed and its
 * number.
 */
final class CropPool {
  private static final long MAX_BYTES = 256 << 20;
  private static final int MAX_STEPS = 500;
  private static final int CLIPS_IN_A_POOL = 48;
  private static final int FRAMES_OF_A_CLIP = 64;

  private final TrainingSettings settings;
  private final long frameBytes;
  private final long batchBytes;
  private final int legs;
  private final int runFrames;
  private final int batchesInAPool;
  private final MemorySegment pool;
  private int poolNumber = -1;

  /** A run lasts for so many legs: steps that each go on from the last frame of the one before. */
  CropPool(TrainingSettings settings, int legs, Arena arena) {
    this.legs = legs;
    runFrames = 1 + legs * (settings.frames() - 1);
    this.settings = settings;
    frameBytes = Frame.byteSize(settings.side(), settings.side());
    batchBytes = frameBytes * runFrames * settings.chains();
    batchesInAPool = Math.clamp(MAX_BYTES / batchBytes, 1, MAX_STEPS);
    pool = arena.allocate(batchesInAPool * batchBytes);
  }

  /**
   * One step's part of some runs.
   *
   * @param batch which runs of the pool
   * @param number of the leg within them, from 0
   * @param frames packed, run after run
   */
  record Leg(int batch, int number, MemorySegment frames) {}

  /** Returns a copy of the leg for a step, which counts from 1. */
  Leg leg(int step, Arena arena) {
    int wanted = (step - 1) / (batchesInAPool * legs);
    if (wanted != poolNumber) {
      fill(new Random(new SplittableRandom(settings.seed() * 31 + wanted).nextLong()));
      poolNumber = wanted;
    }
    int batch = (step - 1) % batchesInAPool;
    int number = (step - 1) / batchesInAPool % legs;
    long legBytes = frameBytes * settings.frames();
    MemorySegment frames = arena.allocate(legBytes * settings.chains(), 64);
    for (long chain = 0; chain < settings.chains(); chain++) {
      long first = chain * runFrames + (long) number * (settings.frames() - 1);
      MemorySegment.copy(
          pool, batch * batchBytes + first * frameBytes, frames, chain * legBytes, legBytes);
    }
    return new Leg(batch, number, frames);
  }

  /** Returns the frame of this number among packed ones. */
  Frame frame(MemorySegment frames, long index) {
    return Frame.packed(frames.asSlice(index * frameBytes), settings.side(), settings.side());
  }

  private void fill(Random random) {
    var clips = new ArrayList<>(settings.clips());
    Collections.shuffle(clips, random);
    var chains =
        new ArrayList<>(IntStream.range(0, batchesInAPool * settings.chains()).boxed().toList());
    Collections.shuffle(chains, random);
    int used = Math.min(Math.min(clips.size(), CLIPS_IN_A_POOL), chains.size());
    for (int clip = 0; clip < used; clip++) {
      try (var arena = Arena.ofConfined()) {
        List<Frame> frames = read(clips.get(clip), arena);
        for (int i = clip; i < chains.size(); i += used) {
          cut(frames, chains.get(i), random);
        }
      }
    }
  }

  private static List<Frame> read(Path clip, Arena arena) {
    var frames = new ArrayList<Frame>();
    try (var video =
        VideoReader.open(
            clip, ReadOptions.DEFAULT.withEightBits().withMaxFrames(FRAMES_OF_A_CLIP))) {
      for (Frame frame : video) {
        frames.add(Frame.allocate(arena, frame.width(), frame.height()));
        frame.copyTo(frames.getLast());
      }
    }
    if (frames.isEmpty()) {
      throw new SluiceException(clip + ": it has no frames to train on");
    }
    return frames;
  }

  // A clip that is too short or too small repeats its last frame, row and column.
  private void cut(List<Frame> frames, int chain, Random random) {
    int first = random.nextInt(Math.max(frames.size() - runFrames, 0) + 1);
    int left = random.nextInt(Math.max(frames.getFirst().width() - settings.side(), 0) / 2 + 1);
    int top = random.nextInt(Math.max(frames.getFirst().height() - settings.side(), 0) / 2 + 1);
    for (int i = 0; i < runFrames; i++) {
      Frame from = frames.get(Math.min(first + i, frames.size() - 1));
      Frame to = frame(pool, (long) chain * runFrames + i);
      copy(from.y(), 2 * left, 2 * top, to.y());
      copy(from.u(), left, top, to.u());
      copy(from.v(), left, top, to.v());
    }
  }

  private static void copy(Plane from, int left, int top, Plane to) {
    int width = Math.min(to.width(), from.width() - left);
    for (int y = 0; y < to.height(); y++) {
      MemorySegment source = from.row(Math.min(top + y, from.height() - 1)).asSlice(left, width);
      to.row(y).copyFrom(source).asSlice(width).fill(source.get(JAVA_BYTE, width - 1));
    }
  }
}
