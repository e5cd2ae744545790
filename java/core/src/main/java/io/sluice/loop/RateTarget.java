package io.sluice.loop;

import io.sluice.stream.Syntax;
import io.sluice.video.FrameClock;
import io.sluice.video.Ratio;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import org.jspecify.annotations.Nullable;

/** The bitrate and the buffer that are asked for, which any thread may change between frames. */
public final class RateTarget {
  // On a validation clip, the agent reaches 37% of its target with room for one frame, 88% with
  // room for two, and 94% with room for three.
  private static final double TIGHT_BUFFER_FRAMES = 2;
  private static final double ENOUGH_BUFFER_FRAMES = 3;

  private final Ratio rate;
  private final double frameRate;
  private final Consumer<String> warnings;
  private volatile @Nullable DoubleUnaryOperator bitrateAtSeconds;
  private volatile DecoderBuffer.@Nullable Limits limits;
  private volatile boolean changed;
  private volatile double queueSeconds;
  private boolean warnedOfMaxrate;
  private boolean warnedOfBufsize;
  private @Nullable DecoderBuffer buffer;
  private long frames;
  private long firstMicros;
  private long lastMicros;

  /**
   * The time at which a packet leaves.
   *
   * @param seconds since the first
   * @param added by how much it makes the video longer, which ends one usual interval after it
   * @param bitrate that holds then, or NaN
   */
  record Moment(double seconds, double added, double bitrate) {}

  public RateTarget(
      Ratio rate,
      @Nullable DoubleUnaryOperator bitrateAtSeconds,
      DecoderBuffer.@Nullable Limits limits,
      Consumer<String> warnings) {
    this.rate = rate;
    frameRate = rate.value();
    this.bitrateAtSeconds = bitrateAtSeconds;
    this.limits = limits;
    this.warnings = warnings;
  }

  public static DoubleUnaryOperator constant(double bitrate) {
    if (!(bitrate > 0 && Double.isFinite(bitrate))) {
      throw new IllegalArgumentException("a bitrate must be above 0, not " + bitrate);
    }
    return new Constant(bitrate);
  }

  /** Tells whether the target is other than the one constant that the encoder was opened with. */
  boolean isScheduled() {
    return changed || (bitrateAtSeconds != null && !(bitrateAtSeconds instanceof Constant));
  }

  private record Constant(double bitrate) implements DoubleUnaryOperator {
    @Override
    public double applyAsDouble(double seconds) {
      return bitrate;
    }
  }

  public void setBitrate(double bitrate) {
    if (bitrateAtSeconds == null) {
      throw new IllegalStateException("this encoder was opened without a bitrate to change");
    }
    bitrateAtSeconds = constant(bitrate);
    changed = true;
  }

  public void setBuffer(double maxrate, double sizeBits) {
    limits = new DecoderBuffer.Limits(maxrate, sizeBits, frameRate);
  }

  public void setQueueSeconds(double seconds) {
    queueSeconds = seconds;
  }

  double queueSeconds() {
    return queueSeconds;
  }

  /** Replaces the target before the first frame. */
  void begin(double bitrate) {
    bitrateAtSeconds = constant(bitrate);
  }

  /** Lets the time pass until the next packet. */
  Moment advanceTo(long micros) {
    firstMicros = frames == 0 ? micros : firstMicros;
    double added = frames == 0 ? 1 / frameRate : FrameClock.seconds(micros - lastMicros, 1, rate);
    double seconds = FrameClock.seconds(micros - firstMicros, frames, rate);
    lastMicros = micros;
    DecoderBuffer.Limits wanted = limits;
    if (buffer != null && wanted != null) {
      buffer.fill(added);
      buffer.change(wanted);
    } else if (wanted != null) {
      buffer = new DecoderBuffer(wanted);
    }
    return new Moment(seconds, added, bitrateAt(seconds, frames++));
  }

  Optional<DecoderBuffer> buffer() {
    return Optional.ofNullable(buffer);
  }

  private Optional<DecoderBuffer.Limits> limits() {
    return Optional.ofNullable(limits);
  }

  /** Returns the bitrate that holds at a frame's time, or NaN if there is none. */
  private double bitrateAt(double seconds, long index) {
    DoubleUnaryOperator schedule = bitrateAtSeconds;
    if (schedule == null) {
      return Double.NaN;
    }
    double bitrate = schedule.applyAsDouble(seconds);
    if (!(bitrate >= 0 && Double.isFinite(bitrate))) {
      throw new IllegalArgumentException("the bitrate for frame " + index + " is " + bitrate);
    }
    double maxrate = limits().map(DecoderBuffer.Limits::maxrate).orElse(Double.MAX_VALUE);
    if (bitrate > maxrate && !warnedOfMaxrate) {
      warnedOfMaxrate = true;
      warnings.accept(
          String.format(
              Locale.ROOT,
              "the target of %.1f kbit/s is above maxrate, so %.1f kbit/s is used",
              bitrate / 1000,
              maxrate / 1000));
    }
    // A trace falls to nothing in an outage, and controllers take the target's logarithm.
    double allowed =
        Math.min(bitrate == 0 ? 8.0 * Syntax.REPEAT_BYTES * frameRate : bitrate, maxrate);
    limits().ifPresent(given -> warnIfTight(given.sizeBits(), allowed / frameRate));
    return allowed;
  }

  private void warnIfTight(double sizeBits, double frameBits) {
    if (sizeBits < TIGHT_BUFFER_FRAMES * frameBits && !warnedOfBufsize) {
      warnedOfBufsize = true;
      warnings.accept(
          String.format(
              Locale.ROOT,
              "--bufsize holds %.1f frames at %.1f kbit/s, so the rate will fall short; the least"
                  + " that would do is about %.0fk (one frame alone takes %.0fk)",
              sizeBits / frameBits,
              frameBits * frameRate / 1000,
              Math.ceil(ENOUGH_BUFFER_FRAMES * frameBits / 1000),
              Math.ceil(frameBits / 1000)));
    }
  }
}
