package io.sluice.train.lite;

import io.sluice.SluiceException;
import io.sluice.codec.Action;
import io.sluice.codec.FramePlan;
import io.sluice.codec.Preset;
import io.sluice.codec.Tune;
import io.sluice.codec.lite.LiteCodec;
import io.sluice.codec.lite.LiteModel;
import io.sluice.stream.MiniGop;
import io.sluice.train.env.Clip;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.Resize;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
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

  /**
   * Reads the start of each clip, as far as its share of the memory goes. Every third small one is
   * also read enlarged, as large pictures are smoother.
   */
  Chains(List<Path> paths, Arena arena) {
    long share = MEMORY_BYTES / (paths.size() + paths.size() / 3);
    var options = ReadOptions.DEFAULT.withEightBits().withMaxFrames(MAX_FRAMES);
    for (int index = 0; index < paths.size(); index++) {
      Frame first = read(paths.get(index), options, share, arena);
      if (index % 3 == 2 && first.height() <= 2 * CROP_HEIGHT) {
        read(
            paths.get(index),
            options.withResize(Resize.parse(2 * first.height() + "p")),
            share,
            arena);
      }
    }
  }

  /** Adds a clip, and returns its first frame. */
  private Frame read(Path path, ReadOptions options, long bytes, Arena arena) {
    List<Frame> frames =
        Clip.readMiddle(path, options, 3 * CROP_WIDTH, 3 * CROP_HEIGHT, bytes, arena).frames();
    Frame first = frames.getFirst();
    if (Math.min(first.width(), first.height()) < MIN_SIDE) {
      throw new SluiceException(path + ": a training clip must be at least 64x64");
    }
    clips.add(frames);
    return first;
  }

  /**
   * Encodes one chain into native samples, and returns its length. Chains vary as real streams do:
   * in rate, preset and order, in speed and direction of motion, and in how a controller moves
   * lambda, the scale and the CTUs' offsets.
   */
  int encodeOne(LiteModel model, MemorySegment samples, SplittableRandom random) {
    List<Frame> clip = clips.get(random.nextInt(clips.size()));
    clip = random.nextBoolean() ? clip : clip.reversed();
    int stride = random.nextInt(5) == 0 ? 2 : 1;
    int miniGop = random.nextBoolean() ? 1 : 4 << random.nextInt(4);
    int wanted =
        miniGop == 1
            ? random.nextInt(6, 28)
            : 1 + miniGop * Math.max(1, random.nextInt(48 / miniGop + 2));
    int length = Math.min(wanted, (clip.size() + stride - 1) / stride);
    int start = random.nextInt(clip.size() - (length - 1) * stride);
    Frame first = clip.getFirst();
    int width = Math.min(CROP_WIDTH, first.width());
    int height = Math.min(CROP_HEIGHT, first.height());
    int x = random.nextInt(first.width() - width + 1);
    int y = random.nextInt(first.height() - height + 1);

    double octave = random.nextInt(6) == 0 ? random.nextDouble(3, 17) : random.nextDouble(7, 12.5);
    double depth =
        miniGop == 1 && random.nextBoolean() ? 0 : random.nextDouble(miniGop == 1 ? 0.2 : 0.4, 1);
    double scale = miniGop == 1 && random.nextInt(10) == 0 ? random.nextDouble(0.5, 1) : 1;
    double[] map = new double[Math.ceilDiv(width, CTU) * Math.ceilDiv(height, CTU)];
    double spread = random.nextInt(miniGop == 1 ? 4 : 2) == 0 ? random.nextDouble(0.17, 0.7) : 0;
    Arrays.setAll(map, _ -> random.nextGaussian());
    double memory = miniGop == 1 ? 0.99 : 0.96;

    List<FramePlan> plans = plans(length, miniGop);
    var frames = new ArrayList<Frame>();
    for (int index = 0; index < length; index++) {
      frames.add(clip.get(start + index * stride).crop(x, y, width, height));
    }
    int coded = 0;
    try (var codec = model.open(VideoFormat.of(width, height, new Ratio(30, 1)), 1)) {
      codec.setPreset(PRESETS.get(random.nextInt(PRESETS.size())));
      codec.setTune(random.nextBoolean() ? Tune.EYE : Tune.PSNR);
      if (miniGop > 1) {
        codec.expectBframes(
            number ->
                number < 0 || number >= length
                    ? Optional.empty()
                    : Optional.of(frames.get((int) number)));
      }
      // High rates have many more symbols, and would otherwise crowd out the rest.
      codec.collectInto(samples, (float) Math.min(1, Math.pow(2, 0.6 * (10 - octave))));
      for (FramePlan plan : plans) {
        // The upper layers are many, and hold few of a stream's bits.
        if (!plan.referenced() && random.nextBoolean()) {
          continue;
        }
        int index = (int) plan.number();
        double plain = index == 0 ? 1 : 0;
        double offset =
            depth == 0 ? plain : depth * (rank(index, miniGop) + random.nextGaussian(0, 0.3));
        double lambda = LiteModel.LAMBDAS.clamp(Math.pow(2, octave + offset));
        Arrays.setAll(
            map, ctu -> memory * map[ctu] + Math.sqrt(1 - memory * memory) * random.nextGaussian());
        codec.setOffsets(offsets(map, spread, width, height));
        codec.encode(frames.get(index), plan, new Action(lambda, index % 8 == 0 ? 1 : scale));
        coded++;
      }
    }
    return coded;
  }

  /** Returns how many octaves of lambda a deep cascade gives a frame. */
  private static int rank(int index, int miniGop) {
    int top = miniGop == 1 ? 3 : Integer.numberOfTrailingZeros(miniGop);
    return (index == 0 ? top + 1 : Math.min(Integer.numberOfTrailingZeros(index), top))
        - (miniGop == 1 ? 1 : 2);
  }

  private static List<FramePlan> plans(int length, int frames) {
    var plans = new ArrayList<>(List.of(FramePlan.key(0, 0)));
    var miniGop = new MiniGop();
    for (int past = 0; past < length - 1; past += frames) {
      int last = Math.min(past + frames, length - 1);
      plans.add(FramePlan.predicted(last, 0, past));
      for (miniGop.open(last, last - past - 1, past); !miniGop.isDone(); miniGop.advance(false)) {
        plans.add(miniGop.plan(0));
      }
    }
    return plans;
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
}
