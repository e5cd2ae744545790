package io.sluice.video;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Random;

/**
 * An endless made-up video: a camera drifts over a textured landscape, and discs cross it. Motion
 * is finer than a sample and covers and uncovers detail, so a codec has real work to do. A seed
 * gives the same frames on any machine.
 */
public final class SyntheticClip {
  private static final int TILE = 256;
  private static final int DISCS = 4;

  private final int width;
  private final int height;
  private final float[][] textures = new float[3][];
  private final Disc[] discs = new Disc[DISCS];

  /** A disc, whose centre swings across the picture at these radians a frame. */
  private record Disc(double radius, double speedX, double speedY, double phase) {}

  /** Invents a scene of the given size. */
  public SyntheticClip(int width, int height, long seed) {
    VideoFormat.checkSize(width, height);
    this.width = width;
    this.height = height;
    var random = new Random(seed);
    textures[0] = texture(random, 2, 44);
    textures[1] = texture(random, 16, 20);
    textures[2] = texture(random, 16, 20);
    for (int i = 0; i < DISCS; i++) {
      discs[i] =
          new Disc(
              Math.min(width, height) * (0.07 + 0.08 * random.nextDouble()),
              0.01 + 0.025 * random.nextDouble(),
              0.01 + 0.025 * random.nextDouble(),
              2 * Math.PI * random.nextDouble());
    }
  }

  /** Draws the frame of this number, in any order, into a frame of the scene's size. */
  public void render(long index, Frame target) {
    if (target.width() != width || target.height() != height) {
      throw new IllegalArgumentException("the frame must be " + width + "x" + height);
    }
    render(index, target.y(), textures[0], 1);
    render(index, target.u(), textures[1], 2);
    render(index, target.v(), textures[2], 2);
  }

  private void render(long index, Plane plane, float[] texture, int step) {
    // The camera speeds up and slows down, so that some frames are harder than others.
    double cameraX = 0.9 * index + 12 * StrictMath.sin(index / 15.0);
    double cameraY = 9 * StrictMath.sin(index / 23.0);
    double[] centreX = new double[DISCS];
    double[] centreY = new double[DISCS];
    for (int i = 0; i < DISCS; i++) {
      var disc = discs[i];
      centreX[i] = width * (0.5 + 0.42 * StrictMath.sin(disc.speedX() * index + disc.phase()));
      centreY[i] = height * (0.5 + 0.38 * StrictMath.cos(disc.speedY() * index + 2 * disc.phase()));
    }
    byte[] row = new byte[plane.width()];
    for (int y = 0; y < plane.height(); y++) {
      for (int x = 0; x < row.length; x++) {
        double value = sample(texture, x * step + cameraX, y * step + cameraY);
        for (int i = 0; i < DISCS; i++) {
          double dx = x * step - centreX[i];
          double dy = y * step - centreY[i];
          double radius = discs[i].radius();
          if (dx * dx + dy * dy < radius * radius) {
            double cover = Math.min(1, radius - Math.sqrt(dx * dx + dy * dy));
            double face = sample(texture, dx + 61 * i, dy + 97 * i) + (i % 2 == 0 ? 36 : -36);
            value += cover * (face - value);
          }
        }
        row[x] = (byte) Math.clamp((long) (128.5 + value), 16, 235);
      }
      MemorySegment.copy(row, 0, plane.row(y), ValueLayout.JAVA_BYTE, 0, row.length);
    }
  }

  static PictureSource source(VideoFormat format, long seed) {
    var clip = new SyntheticClip(format.width(), format.height(), seed);
    return new PictureSource() {
      private long index;

      @Override
      public VideoFormat format() {
        return format;
      }

      @Override
      public boolean read(Frame target) {
        clip.render(index++, target);
        return true;
      }

      @Override
      public void close() {}
    };
  }

  /** Sums octaves of value noise, each weaker than the last, as in a photograph's spectrum. */
  private static float[] texture(Random random, int finestCell, double amplitude) {
    float[] texture = new float[TILE * TILE];
    double strength = amplitude;
    for (int cell = 64; cell >= finestCell; cell /= 2) {
      int side = TILE / cell;
      float[] lattice = new float[side * side];
      for (int i = 0; i < lattice.length; i++) {
        lattice[i] = (float) (strength * (2 * random.nextDouble() - 1));
      }
      for (int y = 0; y < TILE; y++) {
        for (int x = 0; x < TILE; x++) {
          texture[y * TILE + x] +=
              (float) bilinear(lattice, side, (double) x / cell, (double) y / cell);
        }
      }
      strength *= 0.75;
    }
    return texture;
  }

  private static double sample(float[] texture, double x, double y) {
    return bilinear(texture, TILE, x, y);
  }

  /** Interpolates a square that repeats, and whose side is a power of two. */
  private static double bilinear(float[] grid, int side, double x, double y) {
    double floorX = Math.floor(x);
    double floorY = Math.floor(y);
    int mask = side - 1;
    int left = (int) floorX & mask;
    int right = (left + 1) & mask;
    int top = ((int) floorY & mask) * side;
    int bottom = (((int) floorY + 1) & mask) * side;
    double upper = grid[top + left] + (x - floorX) * (grid[top + right] - grid[top + left]);
    double lower =
        grid[bottom + left] + (x - floorX) * (grid[bottom + right] - grid[bottom + left]);
    return upper + (y - floorY) * (lower - upper);
  }
}
