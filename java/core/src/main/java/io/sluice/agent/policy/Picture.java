package io.sluice.agent.policy;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.agent.nn.Rows;
import io.sluice.codec.Codec;
import io.sluice.control.Observation;
import io.sluice.control.rule.Analyzer;
import io.sluice.video.Plane;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The extractor's input, of one size for every video: 38 maps of 8 by 8 bytes. Sixteen hold a 32 by
 * 32 thumbnail of the frame, and sixteen that of the frame before; two are the analyzer's texture
 * and change; four are the codec's features.
 */
public final class Picture {
  private static final int SIDE = Analyzer.GRID;
  private static final int MAP = SIDE * SIDE;
  private static final int FOLD = 4;
  private static final int THUMBNAIL = FOLD * FOLD * MAP;
  private static final int CODEC_AT = 2 * THUMBNAIL + 2 * MAP;

  /** The size of a picture. */
  public static final int BYTES = CODEC_AT + Codec.FEATURE_MAPS * MAP;

  private final byte[] maps = new byte[BYTES];
  private final double[] codecMeans = new double[Codec.FEATURE_MAPS];
  private final MemorySegment memory;
  private final MemorySegment codecFeatures;

  Picture(Arena arena) {
    memory = arena.allocate(BYTES);
    codecFeatures = arena.allocate(JAVA_FLOAT, (long) Codec.FEATURE_MAPS * MAP);
  }

  /** Looks at the next frame, which the analyzer has just seen. */
  public void update(Observation now, Analyzer analyzer) {
    System.arraycopy(maps, 0, maps, THUMBNAIL, THUMBNAIL);
    drawThumbnail(now.source().y());
    if (now.index() == 0) {
      System.arraycopy(maps, 0, maps, THUMBNAIL, THUMBNAIL);
    }
    for (int block = 0; block < MAP; block++) {
      maps[2 * THUMBNAIL + block] = toByte(Math.sqrt(analyzer.texture(block) / 24));
      maps[2 * THUMBNAIL + MAP + block] = toByte(Math.sqrt(analyzer.change(block) / 12));
    }
    now.codecFeatures(SIDE, SIDE, codecFeatures);
    Arrays.fill(codecMeans, 0);
    float[] features = codecFeatures.toArray(JAVA_FLOAT);
    for (int i = 0; i < features.length; i++) {
      maps[CODEC_AT + i] = toByte(Math.sqrt(features[i]));
      codecMeans[i / MAP] += (maps[CODEC_AT + i] & 0xFF) / (255.0 * MAP);
    }
    MemorySegment.copy(maps, 0, memory, JAVA_BYTE, 0, BYTES);
  }

  /** Returns the maps. */
  public MemorySegment memory() {
    return memory;
  }

  /** Returns the mean of one of the codec's maps, from 0 to 1. */
  public double codecMean(int map) {
    return codecMeans[map];
  }

  /** Writes what earlier work used for an embedding: the mean and spread of frame and residual. */
  void writeHandcrafted(Rows row) {
    var sums = new double[4];
    for (int i = 0; i < THUMBNAIL; i++) {
      double sample = (maps[i] & 0xFF) / 128.0 - 1;
      double residual = ((maps[i] & 0xFF) - (maps[THUMBNAIL + i] & 0xFF)) / 32.0;
      sums[0] += sample / THUMBNAIL;
      sums[1] += sample * sample / THUMBNAIL;
      sums[2] += residual / THUMBNAIL;
      sums[3] += residual * residual / THUMBNAIL;
    }
    for (int i = 0; i < sums.length; i += 2) {
      row.set(0, i, sums[i]);
      row.set(0, i + 1, Math.sqrt(Math.max(0, sums[i + 1] - sums[i] * sums[i])));
    }
  }

  /** Averages four samples for each of the thumbnail's, so that a large frame costs no more. */
  private void drawThumbnail(Plane luma) {
    int side = SIDE * FOLD;
    ByteBuffer samples = luma.samples().asByteBuffer();
    for (int y = 0; y < side; y++) {
      int top = (4 * y + 1) * luma.height() / (4 * side) * luma.stride();
      int bottom = (4 * y + 3) * luma.height() / (4 * side) * luma.stride();
      for (int x = 0; x < side; x++) {
        int left = (4 * x + 1) * luma.width() / (4 * side);
        int right = (4 * x + 3) * luma.width() / (4 * side);
        int sum =
            (samples.get(top + left) & 0xFF)
                + (samples.get(top + right) & 0xFF)
                + (samples.get(bottom + left) & 0xFF)
                + (samples.get(bottom + right) & 0xFF);
        maps[(y % FOLD * FOLD + x % FOLD) * MAP + y / FOLD * SIDE + x / FOLD] = (byte) (sum / 4);
      }
    }
  }

  private static byte toByte(double fraction) {
    return (byte) Math.clamp(Math.round(255 * fraction), 0, 255);
  }
}
