package io.sluice.train.lite;

import io.sluice.SluiceException;
import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.codec.Preset;
import io.sluice.codec.lite.LiteCodec;
import io.sluice.codec.lite.LiteModel;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/** Training clips in memory, and random chains of frames cut from them. */
final class Chains {
  private static final int MIN_SIDE = 64;
  private static final int CROP_WIDTH = 256;
  private static final int CROP_HEIGHT = 192;
  private static final int CTU = 64;
  private static final List<Preset> PRESETS =
      List.of(Preset.FAST, Preset.FAST, Preset.MEDIUM, Preset.MEDIUM, Preset.SLOW);
  private static final int MAX_FRAMES = 96;
  private static final long MEMORY_BYTES = 2L << 30;

  private final List<List<Frame>> clips = new ArrayList<>();

  /** Reads the start of each clip, as far as its share of the memory goes. */
  Chains(List<Path> paths, Arena arena) {
    for (Path path : paths) {
      try (var video =
          VideoReader.open(path, ReadOptions.DEFAULT.withEightBits().withMaxFrames(MAX_FRAMES))) {
        VideoFormat format = video.format();
        if (Math.min(format.width(), format.height()) < MIN_SIDE) {
          throw new SluiceException(path + ": a training clip must be at least 64x64");
        }
        // Of a large picture the middle is kept, so that there is room for more frames.
        int width = Math.min(format.width(), 3 * CROP_WIDTH) & -2;
        int height = Math.min(format.height(), 3 * CROP_HEIGHT) & -2;
        long room = Math.max(2, MEMORY_BYTES / paths.size() / Frame.byteSize(width, height));
        var frames = new ArrayList<Frame>();
        for (Frame frame : video) {
          Frame kept = Frame.allocate(arena, width, height);
          crop(frame, (format.width() - width) / 2, (format.height() - height) / 2, width, height)
              .copyTo(kept);
          frames.add(kept);
          if (frames.size() == room) {
            break;
          }
        }
        if (frames.isEmpty()) {
          throw new SluiceException(path + ": has no frames");
        }
        clips.add(frames);
      }
    }
  }

  /**
   * Encodes one chain into native samples, and returns its length. Chains vary as real streams do:
   * in rate and preset, in speed and direction of motion, and in how a controller moves lambda, the
   * scale and the CTUs' offsets.
   */
  int encodeOne(LiteModel model, MemorySegment samples, SplittableRandom random) {
    List<Frame> clip = clips.get(random.nextInt(clips.size()));
    clip = random.nextBoolean() ? clip : clip.reversed();
    int stride = random.nextInt(5) == 0 ? 2 : 1;
    int length = Math.min(random.nextInt(6, 28), (clip.size() + stride - 1) / stride);
    int start = random.nextInt(clip.size() - (length - 1) * stride);
    Frame first = clip.getFirst();
    int width = Math.min(CROP_WIDTH, first.width());
    int height = Math.min(CROP_HEIGHT, first.height());
    int x = random.nextInt(first.width() - width + 1);
    int y = random.nextInt(first.height() - height + 1);

    double octave = random.nextInt(6) == 0 ? random.nextDouble(3, 17) : random.nextDouble(7, 12.5);
    double depth = random.nextBoolean() ? 0 : random.nextDouble(0.2, 1);
    double scale = random.nextInt(10) == 0 ? random.nextDouble(0.5, 1) : 1;
    double[] map = new double[Math.ceilDiv(width, CTU) * Math.ceilDiv(height, CTU)];
    double spread = random.nextInt(4) == 0 ? random.nextDouble(0.17, 0.7) : 0;
    Arrays.setAll(map, _ -> random.nextGaussian());
    try (var codec = model.open(VideoFormat.of(width, height, new Ratio(30, 1)), 1)) {
      codec.setPreset(PRESETS.get(random.nextInt(PRESETS.size())));
      // High rates have many more symbols, and would otherwise crowd out the rest.
      codec.collectInto(samples, (float) Math.min(1, Math.pow(2, 0.6 * (10 - octave))));
      for (int index = 0; index < length; index++) {
        int rank = index == 0 ? 4 : Math.min(Integer.numberOfTrailingZeros(index), 3);
        double plain = index == 0 ? 1 : 0;
        double offset = depth == 0 ? plain : depth * (rank - 1 + random.nextGaussian(0, 0.3));
        double lambda = LiteModel.LAMBDAS.clamp(Math.pow(2, octave + offset));
        Arrays.setAll(map, ctu -> 0.99 * map[ctu] + 0.14 * random.nextGaussian());
        codec.setOffsets(offsets(map, spread, width, height));
        codec.encode(
            crop(clip.get(start + index * stride), x, y, width, height),
            index == 0 ? FrameType.INTRA : FrameType.PREDICTED,
            new Action(lambda, index % 8 == 0 ? 1 : scale));
      }
    }
    return length;
  }

  /** Spreads a value for each CTU over its squares. */
  private static float[] offsets(double[] map, double spread, int width, int height) {
    int side = LiteCodec.OFFSET_SIDE;
    int columns = Math.ceilDiv(width, side);
    var offsets = new float[columns * Math.ceilDiv(height, side)];
    for (int i = 0; i < offsets.length; i++) {
      int ctu = i / columns * side / CTU * Math.ceilDiv(width, CTU) + i % columns * side / CTU;
      offsets[i] = (float) (spread * map[ctu]);
    }
    return offsets;
  }

  private static Frame crop(Frame frame, int x, int y, int width, int height) {
    return new Frame(
        crop(frame.y(), x & -2, y & -2, width, height),
        crop(frame.u(), x / 2, y / 2, width / 2, height / 2),
        crop(frame.v(), x / 2, y / 2, width / 2, height / 2));
  }

  private static Plane crop(Plane plane, int x, int y, int width, int height) {
    return new Plane(
        plane.samples().asSlice((long) y * plane.stride() + x), width, height, plane.stride());
  }
}
