package io.sluice.lookahead;

import io.sluice.video.FrameClock;
import io.sluice.video.Ratio;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;

/**
 * The times and cuts of the frames that have arrived and are not yet done with. Those that have not
 * arrived are expected at the pace of the last ones.
 */
public final class Timeline {
  // The share of the way by which the pace follows each interval between two frames.
  private static final double FOLLOWING = 1.0 / 16;

  private final Ratio frameRate;
  private final double nominalMicros;
  private final List<Long> times = new ArrayList<>();
  private final NavigableSet<Long> cuts = new TreeSet<>();
  private final Set<Long> restless = new HashSet<>();
  private long first;
  private long lastMicros;
  private double paceMicros;
  private long length;
  private long endMicros;
  private boolean ended;

  /** Starts on a video of this rate. */
  public Timeline(Ratio frameRate) {
    this.frameRate = frameRate;
    nominalMicros = 1e6 / frameRate.value();
    paceMicros = nominalMicros;
  }

  /** Adds a frame. */
  public void add(long micros, CutDetector.Verdict verdict) {
    if (verdict == CutDetector.Verdict.CUT) {
      cuts.add(arrived());
    } else if (verdict == CutDetector.Verdict.RETURN) {
      cuts.pollLast();
    }
    if (arrived() > 0) {
      // One pause says little of the frames after it.
      paceMicros +=
          Math.max(FOLLOWING, 1.0 / (double) (arrived() + 1))
              * (Math.min(exact(micros - lastMicros), 8 * paceMicros) - paceMicros);
    }
    times.add(micros);
    lastMicros = micros;
    ended = false;
  }

  /** Notes that the picture has changed much in the frames up to the newest. */
  public void markRestless() {
    restless.add(arrived() - 1);
  }

  /** Tells whether a frame was marked so. */
  public boolean isRestless(long number) {
    return restless.contains(number);
  }

  /** Forgets the oldest frame. */
  public void removeFirst() {
    times.removeFirst();
    restless.remove(first);
    cuts.remove(first++);
  }

  /** Sets how many frames are expected in all, and when the last ends. Either is 0 if not known. */
  public void expect(long frames, long end) {
    length = frames;
    endMicros = end;
  }

  /** Notes that no more frames are expected. */
  public void end() {
    ended = true;
  }

  /** Returns the number of the oldest frame. */
  public long first() {
    return first;
  }

  /** Returns how many frames have arrived. */
  public long arrived() {
    return first + times.size();
  }

  /** Returns the video's length in frames, if it is known. */
  public OptionalLong length() {
    return ended
        ? OptionalLong.of(arrived())
        : length >= arrived() ? OptionalLong.of(length) : OptionalLong.empty();
  }

  /** Returns when a frame is shown, or is expected to be. */
  public long micros(long number) {
    return number < arrived()
        ? times.get((int) (number - first))
        : lastMicros + Math.round((double) (number + 1 - arrived()) * paceAhead());
  }

  /** Returns the seconds from one frame to a later one. At a constant rate they are not rounded. */
  public double seconds(long from, long to) {
    return FrameClock.seconds(micros(to) - micros(from), to - from, frameRate);
  }

  /** Returns the recent mean of the frames in a second. */
  public double framesPerSecond() {
    return paceMicros == nominalMicros ? frameRate.value() : 1e6 / paceMicros;
  }

  /** Returns the first frame that is shown at this time or later, to a millisecond. */
  public long firstAt(long micros) {
    long wanted = micros - 500;
    if (wanted > lastMicros) {
      return arrived() - 1 + (long) Math.ceil((double) (wanted - lastMicros) / paceAhead());
    }
    int found = Collections.binarySearch(times, wanted);
    return first + (found < 0 ? -found - 1 : found);
  }

  /** Returns the first cut after a frame, or else {@link Long#MAX_VALUE}. */
  public long cutAfter(long number) {
    return Objects.requireNonNullElse(cuts.higher(number), Long.MAX_VALUE);
  }

  private double paceAhead() {
    long left = (length().orElse(0) == length ? length : 0) + 1 - arrived();
    boolean steady = Math.abs(endMicros - lastMicros - FrameClock.micros(left, frameRate)) <= 2;
    return left > 0 && endMicros > lastMicros
        ? (steady ? nominalMicros : (double) (endMicros - lastMicros) / (double) left)
        : paceMicros;
  }

  private double exact(long interval) {
    return Math.abs((double) interval - nominalMicros) <= 2 ? nominalMicros : (double) interval;
  }
}
