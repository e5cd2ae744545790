package io.sluice.video.ffmpeg;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Fits a container's frames, one by one, to a constant rate, and counts what that takes. */
final class Pacing {
  private final Timing timing;
  private final Timeline timeline;
  private double lastTime;
  private long frames;
  private long repeated;
  private long dropped;

  Pacing(Timing timing) {
    this.timing = timing;
    timeline = new Timeline(timing.step(), timing.longestHold());
  }

  /**
   * Takes the next frame's timestamp, in seconds.
   *
   * @return how often the frame before it is repeated first, or -1 if it comes too soon to be shown
   */
  long next(double stamp) {
    lastTime = timeline.place(stamp);
    long late = lateness(lastTime);
    if (late < 0) {
      dropped++;
      return -1;
    }
    repeated += late;
    frames += late + 1;
    return late;
  }

  /** Returns how often the last frame is repeated, if it lasts for so many seconds. */
  long end(double lastSeconds) {
    if (frames == 0 || !(lastSeconds <= timing.longestHold())) {
      return 0;
    }
    long late = Math.max(0, lateness(lastTime + lastSeconds));
    repeated += late;
    frames += late;
    return late;
  }

  /** Returns the frames so far, at the constant rate. */
  long frames() {
    return frames;
  }

  /** Returns a line for each thing that was done to keep time. */
  List<String> notices() {
    var lines = new ArrayList<String>();
    if (timeline.breaks() > 0 && Double.isFinite(timing.slack())) {
      lines.add(
          "its clock restarts or jumps "
              + (timeline.breaks() == 1 ? "once" : timeline.breaks() + " times")
              + "; the frames follow on without a pause");
    }
    if (repeated + dropped > 0) {
      lines.add(
          String.format(
              Locale.ROOT,
              "its frame rate is variable: to keep time at %.2f frames/s, %d %s repeated and %d"
                  + " dropped (--fps keeps each once)",
              timing.frameRate().value(),
              repeated,
              repeated == 1 ? "frame is" : "frames are",
              dropped));
    }
    return lines;
  }

  private long lateness(double time) {
    double late = time * timing.frameRate().value() - (double) frames;
    return Math.abs(late) <= timing.slack() ? 0 : Math.round(late);
  }
}
