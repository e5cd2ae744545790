package io.sluice.testing;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.sluice.SluiceException;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.tensor.Shim;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import io.sluice.video.SyntheticClip;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;

/** Small invented pictures, and the built-in codec to code them with. */
public final class Fixtures {
  /** The width of every clip. */
  public static final int WIDTH = 128;

  /** The height of every clip. */
  public static final int HEIGHT = 96;

  /** Loads the codec that ships. */
  public static CodecModel lite() {
    return CodecProvider.named("lite").load(List.of(), "cpu");
  }

  /** Returns whether LibTorch has a GPU. */
  public static boolean hasCuda() {
    try {
      Shim.checkDevice("cuda");
      return true;
    } catch (SluiceException e) {
      return false;
    }
  }

  /** Returns a part of an endless page of dots, none of whose lines is like another. */
  public static Frame page(int width, int height, int left, int top) {
    Frame frame = Frame.allocate(Arena.ofAuto(), width, height);
    frame.u().samples().fill((byte) 128);
    frame.v().samples().fill((byte) 128);
    for (int y = 0; y < height; y++) {
      for (int x = 0; x < width; x++) {
        var dot = new SplittableRandom(1000L * ((y + top) >> 1) + ((x + left) >> 1));
        frame.y().row(y).set(JAVA_BYTE, x, (byte) (dot.nextInt(5) == 0 ? 30 : 230));
      }
    }
    return frame;
  }

  /** Adds seeded Gaussian noise of this deviation to the frames' luma. */
  public static void addGrain(List<Frame> frames, double deviation) {
    var random = new SplittableRandom(1);
    frames.forEach(frame -> map(frame.y(), sample -> sample + deviation * random.nextGaussian()));
  }

  /** Moves a frame toward black, keeping this share of its contrast. */
  public static void fade(Frame frame, double share) {
    map(frame.y(), sample -> 16 + share * (sample - 16));
    map(frame.u(), sample -> 128 + share * (sample - 128));
    map(frame.v(), sample -> 128 + share * (sample - 128));
  }

  /** Changes every sample of a plane. */
  public static void map(Plane plane, DoubleUnaryOperator change) {
    for (int y = 0; y < plane.height(); y++) {
      MemorySegment row = plane.row(y);
      for (int x = 0; x < plane.width(); x++) {
        long sample = Math.round(change.applyAsDouble(row.get(JAVA_BYTE, x) & 0xFF));
        row.set(JAVA_BYTE, x, (byte) Math.clamp(sample, 0, 255));
      }
    }
  }

  /** Returns a moving scene. */
  public static List<Frame> moving(int length, long seed) {
    var scene = new SyntheticClip(WIDTH, HEIGHT, seed);
    Arena arena = Arena.ofAuto();
    var frames = new ArrayList<Frame>();
    for (int i = 0; i < length; i++) {
      frames.add(Frame.allocate(arena, WIDTH, HEIGHT));
      scene.render(i, frames.getLast());
    }
    return frames;
  }

  private Fixtures() {}
}
