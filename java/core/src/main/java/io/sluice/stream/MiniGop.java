package io.sluice.stream;

import io.sluice.codec.FramePlan;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.LongStream;

/**
 * The order in which the B-frames between two other frames are coded: the middle one, then all to
 * its left in the same way, then all to its right. A stream says only how many there are.
 */
public final class MiniGop {
  private final Deque<Span> pending = new ArrayDeque<>();

  /**
   * The frames strictly between two numbers.
   *
   * @param past the nearest earlier frame that was coded, and not merely repeated
   * @param future the nearest such later one
   */
  private record Span(long low, long high, long past, long future, int layer) {
    long middle() {
      return Math.floorDiv(low + high, 2);
    }
  }

  /** Starts on so many B-frames, which are shown just before this frame. */
  public void open(long last, int bframes, long past) {
    pending.clear();
    push(new Span(last - bframes - 1, last, past, last, 1));
  }

  /** Returns a copy that goes on by itself. */
  public MiniGop copy() {
    var copy = new MiniGop();
    copy.pending.addAll(pending);
    return copy;
  }

  /** Tells whether all its frames have been coded. */
  public boolean isDone() {
    return pending.isEmpty();
  }

  /** Returns the number of the frame that is coded next. */
  public long next() {
    return pending.element().middle();
  }

  /** Returns that frame's plan. */
  public FramePlan plan(long micros) {
    Span span = pending.element();
    return new FramePlan(
        span.middle(),
        micros,
        span.layer,
        List.of(span.past, span.future),
        span.high - span.low > 2);
  }

  /** Moves past that frame. One that repeats a picture is no reference. */
  public void advance(boolean repeated) {
    Span span = pending.pop();
    long middle = span.middle();
    push(new Span(middle, span.high, repeated ? span.past : middle, span.future, span.layer + 1));
    push(new Span(span.low, middle, span.past, repeated ? span.future : middle, span.layer + 1));
  }

  /** Gives up the frames that have not been coded, and returns their numbers in order. */
  public long[] abandon() {
    long[] left =
        pending.stream().flatMapToLong(span -> LongStream.range(span.low + 1, span.high)).toArray();
    pending.clear();
    return left;
  }

  private void push(Span span) {
    if (span.high - span.low > 1) {
      pending.push(span);
    }
  }
}
