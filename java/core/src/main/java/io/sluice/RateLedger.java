package io.sluice;

import io.sluice.codec.LambdaRange;
import io.sluice.loop.Step;
import io.sluice.video.Frame;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import jdk.jfr.FlightRecorder;

/** Adds up an encoder's frames, and says at the end whether the target was missed and why. */
final class RateLedger {
  private static final double MISS_AT_LIMIT = 0.03;
  private static final double MISS = 0.1;

  // A controller takes some frames to reach a limit of lambda, and may hover just inside it.
  private static final double NEAR_LIMIT = 1.5;
  private static final double SHARE_AT_LIMIT = 0.4;

  private final Consumer<String> warnings;
  private final LambdaRange lambdas;
  private final Map<Rescue, Long> rescues = new EnumMap<>(Rescue.class);
  private long frames;
  private long bytes;
  private long atLowest;
  private long atHighest;
  private double seconds;
  private double targetBits;

  private double psnrY;
  private double psnrYuv;

  RateLedger(LambdaRange lambdas, Consumer<String> warnings) {
    this.warnings = warnings;
    this.lambdas = lambdas;
  }

  /** Books a frame, and returns its result. */
  synchronized EncodedFrame add(Step step, Frame picture) {
    EncodedFrame frame = EncodedFrame.of(step, picture);
    // Loading an event's class takes a twentieth of a second.
    if (FlightRecorder.isInitialized()) {
      FrameEvent.record(this, frame);
    }
    frames++;
    bytes += frame.bytes();
    targetBits += Double.isNaN(step.bitrate()) ? 0 : step.bitrate() * step.seconds();
    seconds += step.seconds();
    psnrY += frame.distortion().psnrY();
    psnrYuv += frame.distortion().psnrYuv();
    rescues.merge(frame.rescue(), 1L, Long::sum);
    atLowest += frame.action().lambda() <= lambdas.min() * NEAR_LIMIT ? 1 : 0;
    atHighest += frame.action().lambda() >= lambdas.max() / NEAR_LIMIT ? 1 : 0;
    return frame;
  }

  synchronized void addBytes(int count) {
    bytes += count;
  }

  synchronized EncodeSummary summary() {
    double count = Math.max(frames, 1);
    return new EncodeSummary(
        frames,
        bytes,
        frames > 0 ? 8.0 * bytes / seconds : 0,
        targetBits > 0 ? OptionalDouble.of(targetBits / seconds) : OptionalDouble.empty(),
        psnrY / count,
        psnrYuv / count,
        rescues.getOrDefault(Rescue.REENCODED, 0L),
        rescues.getOrDefault(Rescue.SCALED_DOWN, 0L),
        rescues.getOrDefault(Rescue.FADED, 0L),
        rescues.getOrDefault(Rescue.REPEATED, 0L));
  }

  /** Makes the last frame last so much longer than one frame interval. */
  synchronized void hold(double more) {
    targetBits *= (seconds + more) / seconds;
    seconds += more;
  }

  void warn(String message) {
    warnings.accept(message);
  }

  void warnIfTargetMissed() {
    missedTarget().ifPresent(warnings);
  }

  private synchronized Optional<String> missedTarget() {
    if (targetBits == 0) {
      return Optional.empty();
    }
    double miss = 8.0 * bytes / targetBits - 1;
    String reason;
    if (miss > MISS_AT_LIMIT && atLowest >= SHARE_AT_LIMIT * frames) {
      reason = "is below what the codec can reach (try a smaller picture or a longer GOP)";
    } else if (miss < -MISS_AT_LIMIT && atHighest >= SHARE_AT_LIMIT * frames) {
      reason = "is above what the codec can reach, even at its best quality";
    } else if (Math.abs(miss) > MISS) {
      reason = "was missed";
    } else {
      return Optional.empty();
    }
    EncodeSummary summary = summary();
    return Optional.of(
        String.format(
            Locale.ROOT,
            "the target of %.1f kbit/s %s; the rate reached is %.1f kbit/s",
            summary.targetBitrate().orElseThrow() / 1000,
            reason,
            summary.bitrate() / 1000));
  }
}
