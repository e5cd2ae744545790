package io.sluice.control.pacing;

import io.sluice.control.Prospect;
import io.sluice.lookahead.ComingFrame;
import io.sluice.lookahead.Sight;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;

/**
 * What the model makes of a whole video, before any of it is coded. It keeps one curve for each of
 * a bounded number of stretches, so its memory does not grow with the video.
 */
final class FirstPass {
  private static final int MOST_STRETCHES = 200;
  private static final int SURVEYED_FRAMES = 32;
  private static final double STEP = 1.5;

  private final List<Stretch> stretches = new ArrayList<>();
  // Sums over the frames that have been coded.
  private double realBits;
  private double foreseenBits;

  /**
   * Frames that are coded one after another.
   *
   * @param first how many come before them
   * @param frames their count
   * @param curve their payloads together
   */
  private record Stretch(long first, long frames, Curve curve) {
    /** Returns how many of its frames lie in a range. */
    long within(long from, long to) {
      return Math.max(Math.min(to, first + frames) - Math.max(from, first), 0);
    }
  }

  private FirstPass() {}

  /** Runs the pass near a base lambda, with a sight and a model of its own. */
  static FirstPass run(
      Consumer<Consumer<Prospect>> video,
      Sight sight,
      CodecForecast model,
      Allocation allocation,
      double base,
      double shift) {
    var pass = new FirstPass();
    pass.gather(
        video,
        now -> {
          List<ComingFrame> frames = sight.survey(now, base - shift, 1);
          return model.curves(frames, allocation.offsets(frames, base), base, STEP);
        },
        base);
    return pass;
  }

  private void gather(
      Consumer<Consumer<Prospect>> video, Function<Prospect, List<Curve>> survey, double base) {
    var waiting = new ArrayDeque<Curve>();
    var gathered = new ArrayList<Curve>();
    video.accept(
        now -> {
          boolean anchor = now.schedule().plan(0).layer() == 0;
          long done = stretches.isEmpty() ? 0 : end(stretches.getLast());
          long length = done + gathered.size() + now.remainingFrames().orElse(0);
          if (anchor && gathered.size() >= Math.max(SURVEYED_FRAMES, length / MOST_STRETCHES)) {
            close(gathered, base);
          }
          if (waiting.isEmpty() || (anchor && waiting.size() < SURVEYED_FRAMES / 2)) {
            waiting.clear();
            waiting.addAll(survey.apply(now));
          }
          gathered.add(waiting.remove());
        });
    close(gathered, base);
  }

  /** Returns the bits of a range of frames. */
  private double bits(long from, long to, double base) {
    double sum = 0;
    for (Stretch stretch : stretches) {
      long count = stretch.within(from, to);
      sum += count == 0 ? 0 : stretch.curve.at(base) * (double) count / (double) stretch.frames;
    }
    return sum;
  }

  /** Returns the bits of the whole video, headers included. */
  double total(double base) {
    return stretches.stream()
        .mapToDouble(own -> own.curve.at(base) + CodecForecast.OVERHEAD_BITS * (double) own.frames)
        .sum();
  }

  /** Learns what a frame's payload took at a base lambda. */
  void learn(long frame, double base, double bits) {
    realBits += bits;
    foreseenBits += bits(frame, frame + 1, base);
  }

  /**
   * Returns the slots after those that a closer look has forecast, corrected by that look and by
   * the frames that have been coded.
   *
   * @param coded how many have
   * @param near the frames of the closer look
   * @param horizon the frames that are wanted, those included
   * @param closer the bits that it gives them at this base lambda
   * @param trust the bits for which this pass is taken to be right
   */
  List<Demand.Slot> after(
      long coded, int near, long horizon, double base, double closer, double trust) {
    double factor =
        (realBits + closer + trust) / (foreseenBits + bits(coded, coded + near, base) + trust);
    var slots = new ArrayList<Demand.Slot>();
    for (Stretch stretch : stretches) {
      long count = stretch.within(coded + near, coded + horizon);
      if (count > 0) {
        double share = factor * (double) count / (double) stretch.frames;
        slots.add(Demand.Slot.ofPayloads(count, other -> share * stretch.curve.at(other)));
      }
    }
    return slots;
  }

  private void close(List<Curve> gathered, double base) {
    if (!gathered.isEmpty()) {
      IntToDoubleFunction sum =
          point ->
              gathered.stream().mapToDouble(own -> own.at(Curve.base(base, STEP, point))).sum();
      long first = stretches.isEmpty() ? 0 : end(stretches.getLast());
      stretches.add(new Stretch(first, gathered.size(), new Curve(base, STEP, sum)));
      gathered.clear();
    }
  }

  private static long end(Stretch stretch) {
    return stretch.first + stretch.frames;
  }
}
