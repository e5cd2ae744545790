package io.sluice.control.pacing;

import java.util.Arrays;
import java.util.List;

/**
 * The demand of a video: single frames first, then the first pass's stretches, and then one slot
 * for whatever is left.
 */
final class Slots implements Demand {
  private final List<Near> near;
  private final int seen;
  private final List<Far> far;
  private final Rest rest;
  private final long[] frames;

  /**
   * A frame that was forecast by itself.
   *
   * @param curve its payload
   * @param factor that corrects that
   * @param key whether it is a key frame
   * @param doubt the chance that it will be nothing like that
   */
  record Near(Curve curve, double factor, boolean key, double doubt) {
    double bits(double base) {
      return factor * curve.at(base);
    }
  }

  /**
   * Frames that only the first pass has seen.
   *
   * @param frames their count
   * @param curve the payloads of their stretch
   * @param factor that corrects that, and takes their share of it
   */
  record Far(long frames, Curve curve, double factor) {}

  /**
   * Frames of which nothing is known.
   *
   * @param frames their count
   * @param keys those of them that are key frames
   * @param unseen what such frames take
   * @param target of a frame
   */
  record Rest(long frames, long keys, Unseen unseen, double target) {}

  /** Takes how many of the near frames are in sight. */
  Slots(List<Near> near, int seen, List<Far> far, Rest rest) {
    this.near = near;
    this.seen = seen;
    this.far = far;
    this.rest = rest;
    frames = new long[near.size() + far.size() + 1];
    Arrays.fill(frames, 1);
    for (int i = 0; i < far.size(); i++) {
      frames[near.size() + i] = far.get(i).frames();
    }
    frames[frames.length - 1] = rest.frames();
  }

  @Override
  public long[] frames() {
    return frames;
  }

  @Override
  public double[] bits(double base) {
    var bits = new double[frames.length];
    double keyBits = 0;
    double otherBits = 0;
    int keys = 0;
    for (int i = 0; i < seen; i++) {
      bits[i] = near.get(i).bits(base);
      keys += near.get(i).key() ? 1 : 0;
      keyBits += near.get(i).key() ? bits[i] : 0;
      otherBits += near.get(i).key() ? 0 : bits[i];
    }
    double other = rest.unseen().other(base, otherBits, seen - keys, rest.target());
    for (int i = seen; i < near.size(); i++) {
      double own = near.get(i).bits(base);
      bits[i] = own + near.get(i).doubt() * (other - own);
    }
    for (int i = 0; i < far.size(); i++) {
      bits[near.size() + i] = far.get(i).factor() * far.get(i).curve().at(base);
    }
    bits[bits.length - 1] =
        (double) rest.keys() * rest.unseen().key(base, keyBits, keys)
            + (double) (rest.frames() - rest.keys()) * other;
    for (int i = 0; i < bits.length; i++) {
      bits[i] += CodecForecast.OVERHEAD_BITS * (double) frames[i];
    }
    return bits;
  }
}
