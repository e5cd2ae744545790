package io.sluice.control.baseline;

import io.sluice.codec.FrameType;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.Schedule;
import io.sluice.control.rule.Budget;
import io.sluice.video.VideoFormat;
import java.util.stream.IntStream;

/**
 * The budget of HEVC's reference software: what has been saved or overspent is spread over the next
 * 40 frames. Unlike there, bits are set aside for the intra frames to come.
 */
final class SlidingWindow {
  private static final int FRAMES = 40;

  private final Budget budget;
  private double intraBits;
  private double predictedBits;
  private int frames = FRAMES;

  SlidingWindow(VideoFormat format) {
    budget = new Budget(format.frameRate().value());
  }

  /** Returns the mean bits that predicted frames may take from now on. Call it once a frame. */
  double open(Observation now) {
    Budget.Window window = budget.open(now);
    // Reaching up to an intra frame keeps one from sliding in and out of the window.
    Schedule schedule = now.schedule();
    int reach = schedule.isKey(FRAMES) ? 0 : schedule.framesToKey(FRAMES);
    frames = Math.min(FRAMES + (reach <= FRAMES ? reach : 0), window.frames());
    int intras = (int) IntStream.range(0, frames).filter(schedule::isKey).count();
    double target = now.targetBitsPerFrame();
    double bits = frames * target + budget.balance();
    if (predictedBits == 0 && now.type() == FrameType.PREDICTED) {
      predictedBits = Math.max((bits - intras * intraBits) / (frames - intras), 0.15 * target);
    }
    double intraWeight = predictedBits > 0 ? intraBits / predictedBits : 1;
    return Math.max(bits / (frames + intras * (intraWeight - 1)), 0.05 * target);
  }

  /** Returns the length of the window that was last opened. */
  int frames() {
    return frames;
  }

  void spend(Outcome outcome) {
    boolean intra = outcome.type() == FrameType.INTRA;
    budget.spend(outcome.bits(), intra);
    if (intra) {
      intraBits = outcome.bits();
    } else {
      predictedBits += 0.1 * (outcome.bits() - predictedBits);
    }
  }
}
