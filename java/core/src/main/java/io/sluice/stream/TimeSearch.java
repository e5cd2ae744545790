package io.sluice.stream;

import io.sluice.codec.FramePlan;
import io.sluice.video.FrameClock;
import io.sluice.video.Ratio;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads ahead to the frame that is on the screen at some time. */
public final class TimeSearch {
  private TimeSearch() {}

  /**
   * Returns the number of the last frame that is shown by a time, the number after the last if the
   * stream ends before it, or nothing if there is none among those still to be read.
   *
   * @param unread holds what has been read and not yet used, and is left so
   * @param passed takes the items that lie wholly before that frame's mini-GOP
   */
  public static OptionalLong find(
      StreamReader reader,
      long micros,
      Deque<StreamReader.Item> unread,
      Consumer<StreamReader.Item> passed) {
    Ratio rate = reader.header().format().frameRate();
    long latest = micros + FrameClock.micros(1, rate) / 2;
    var earlier = new ArrayDeque<>(unread);
    unread.clear();
    FramePlan best = null;
    long byRate = -1;
    int beyond = 0;
    while (beyond < 2 || !earlier.isEmpty()) {
      StreamReader.Item item = earlier.isEmpty() ? reader.next() : earlier.remove();
      if (item == null) {
        return latest >= reader.endMicros()
            ? OptionalLong.of(reader.endFrame())
            : found(best, byRate);
      }
      if (item instanceof StreamReader.Whole whole) {
        item = whole.copy();
        FramePlan plan = whole.packet().plan();
        if (plan.micros() > latest) {
          beyond += plan.layer() > 0 ? 0 : whole.packet().bframes() > 0 ? 1 : 2;
        } else if (plan.layer() == 0 || (best != null && plan.number() > best.number())) {
          best = plan;
          while (plan.layer() == 0 && !unread.isEmpty()) {
            passed.accept(unread.remove());
          }
        }
      } else if (item instanceof StreamReader.Gap gap && best != null) {
        // Lost frames are taken to keep to the rate.
        long due = best.number() + (long) ((double) (latest - best.micros()) * rate.value() / 1e6);
        byRate =
            due >= gap.number()
                ? Math.max(byRate, Math.min(due, gap.number() + gap.frames() - 1))
                : byRate;
      }
      unread.add(item);
    }
    return found(best, byRate);
  }

  private static OptionalLong found(@Nullable FramePlan best, long byRate) {
    return best == null ? OptionalLong.empty() : OptionalLong.of(Math.max(best.number(), byRate));
  }
}
