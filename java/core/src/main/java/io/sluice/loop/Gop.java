package io.sluice.loop;

import io.sluice.codec.CodecModel;
import io.sluice.lookahead.Timeline;
import io.sluice.video.FrameClock;
import java.io.Serializable;
import java.time.Duration;

/** Where key frames fall. */
public sealed interface Gop extends Serializable {
  /** Returns the default. */
  static Gop automatic() {
    return new Automatic(Integer.MAX_VALUE);
  }

  /** Returns the key frame that follows this one, as far as the timeline tells. */
  long nextKey(long key, long keyMicros, Timeline timeline);

  /** Returns this rule for a codec's model. */
  default Gop fittedTo(CodecModel model) {
    return this;
  }

  /**
   * Exactly so many frames apart.
   *
   * @param frames at least 1
   */
  record Frames(int frames) implements Gop {
    /** Checks the distance. */
    public Frames {
      if (frames < 1) {
        throw new IllegalArgumentException("a GOP must be 1 frame or more, not " + frames);
      }
    }

    @Override
    public long nextKey(long key, long keyMicros, Timeline timeline) {
      return key + frames;
    }
  }

  /**
   * On the first frame at or after each multiple of a time, so that segments do not drift.
   *
   * @param period from a millisecond to a day
   */
  record Time(Duration period) implements Gop {
    /** Checks the period. */
    public Time {
      if (period.compareTo(Duration.ofMillis(1)) < 0 || period.compareTo(Duration.ofDays(1)) > 0) {
        throw new IllegalArgumentException("a GOP must last from a millisecond to a day");
      }
    }

    @Override
    public long nextKey(long key, long keyMicros, Timeline timeline) {
      long micros = FrameClock.micros(period);
      return Math.max(
          timeline.firstAt((Math.floorDiv(keyMicros + 500, micros) + 1) * micros), key + 1);
    }
  }

  /**
   * On each cut, and otherwise after about 8 seconds.
   *
   * @param longest the most frames from one to the next
   */
  record Automatic(int longest) implements Gop {
    private static final long USUAL_MICROS = 8_000_000;
    // For slide shows and time lapses, in which 8 seconds are a frame or two.
    private static final int LEAST_FRAMES = 8;

    @Override
    public Gop fittedTo(CodecModel model) {
      return new Automatic(model.longestGop());
    }

    @Override
    public long nextKey(long key, long keyMicros, Timeline timeline) {
      long usual = Math.max(timeline.firstAt(keyMicros + USUAL_MICROS) - key, LEAST_FRAMES);
      // A key frame just before a cut, or before the end, would be paid for by few frames.
      long stop = Math.min(timeline.cutAfter(key), timeline.length().orElse(Long.MAX_VALUE));
      return stop > key && stop - key <= Math.min(usual + usual / 4, longest)
          ? stop
          : key + Math.min(usual, longest);
    }
  }
}
