package io.sluice.loop;

import io.sluice.control.Observation;
import io.sluice.stream.Syntax;

/**
 * A model of the decoder's input buffer, as x264's {@code vbv-maxrate} and {@code vbv-bufsize} set
 * it: bits arrive at the maximum rate unless it is full, and each frame is taken out at once.
 */
public final class DecoderBuffer {
  private static final double INITIAL_FULLNESS = 0.9;
  private static final double MIN_SIZE_BITS = 2000;

  // Kept back so that the stream's end fits whichever frame turns out to be the last.
  private static final int RESERVE_BITS = 8 * Syntax.MAX_END_BYTES;

  private Limits limits;
  private double fullnessBits;

  /**
   * The buffer's two settings.
   *
   * @param maxrate in bits a second
   * @param sizeBits what it can hold
   * @param frameRate frames a second
   */
  public record Limits(double maxrate, double sizeBits, double frameRate) {
    public Limits {
      // Below this, not even repeating every picture would keep the buffer from running dry.
      long minRate = (long) Math.ceil(8 * Syntax.REPEAT_BYTES * frameRate);
      if (!(maxrate >= minRate && Double.isFinite(maxrate))) {
        throw new IllegalArgumentException(
            "maxrate must be at least " + minRate + " bits a second, not " + maxrate);
      }
      if (!(sizeBits >= MIN_SIZE_BITS && Double.isFinite(sizeBits))) {
        throw new IllegalArgumentException("bufsize must be at least 2000 bits, not " + sizeBits);
      }
    }
  }

  DecoderBuffer(Limits limits) {
    this.limits = limits;
    fullnessBits = INITIAL_FULLNESS * limits.sizeBits();
  }

  void change(Limits newLimits) {
    limits = newLimits;
    fullnessBits = Math.min(fullnessBits, limits.sizeBits());
  }

  /** Returns the most that the next frame may take. */
  double roomBits() {
    return fullnessBits - RESERVE_BITS;
  }

  /** Tells whether waiting would bring little more room. */
  boolean isNearlyFull() {
    return fullnessBits >= INITIAL_FULLNESS * limits.sizeBits();
  }

  Observation.Buffer view(double framesPerSecond) {
    return new Observation.Buffer(
        limits.sizeBits(), roomBits(), limits.maxrate() / framesPerSecond);
  }

  /** Takes a frame out, and returns what is left. */
  double take(long bits) {
    fullnessBits -= bits;
    return fullnessBits;
  }

  /** Lets time pass. */
  void fill(double seconds) {
    fullnessBits = Math.min(fullnessBits + limits.maxrate() * seconds, limits.sizeBits());
  }
}
