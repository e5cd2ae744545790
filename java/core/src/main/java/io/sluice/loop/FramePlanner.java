package io.sluice.loop;

import io.sluice.codec.FramePlan;
import io.sluice.control.Schedule;
import io.sluice.lookahead.Timeline;
import io.sluice.stream.FramePacket.Kind;
import io.sluice.stream.MiniGop;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Decides each frame's order, type and references: by the GOP, the cuts, and what a receiver has
 * reported. No B-frame is predicted across a key frame, so every GOP decodes alone.
 */
final class FramePlanner implements Schedule {
  private static final long KEY = -1;
  // A longer mini-GOP is halved where the picture changes much.
  private static final int SHORT_MINI_GOP = 20;

  private final Gop gop;
  private final Timeline timeline;
  private final LongFunction<@Nullable Long> keptBefore;
  private final AtomicBoolean keyRequested = new AtomicBoolean();
  private final LossReports losses = new LossReports();
  private final MiniGop miniGop = new MiniGop();
  private int maxBframes;

  // The frames that have been sent, and the number after the highest of them.
  private long sent;
  private long due;
  private long lastKey;
  private long lastKeyMicros;
  // It stays set until a key frame has been sent, which a repeated picture is not.
  private boolean keyDue = true;

  // Worked out for each frame, as far as they are asked for: the key frames from the last one on,
  // and the plans from this frame's on, with the place that those have reached.
  private final List<Long> keys = new ArrayList<>();
  private final List<FramePlan> plans = new ArrayList<>();
  private MiniGop aheadMiniGop = miniGop;
  private long aheadDue;

  /** Takes what gives the last frame before a number that can still be predicted from. */
  FramePlanner(Gop gop, Timeline timeline, LongFunction<@Nullable Long> keptBefore) {
    this.gop = gop;
    this.timeline = timeline;
    this.keptBefore = keptBefore;
  }

  /** Makes the next frame that can be one a key frame. Any thread may call this. */
  void requestKeyFrame() {
    keyRequested.set(true);
  }

  /** Makes the next frame independent of these. Any thread may call this. */
  void reportLoss(long first, long last) {
    losses.report(first, last);
  }

  void allowBframes(int most) {
    maxBframes = most;
  }

  /** Plans the next frame to code. There must be one that has arrived. */
  FramePlan next() {
    long reference = due - 1;
    if (miniGop.isDone()) {
      keyDue =
          keyRequested.getAndSet(false)
              || keyDue
              || gop.nextKey(lastKey, lastKeyMicros, timeline) <= due;
      reference = losses.serve(due, this::referenceBefore);
      keyDue = reference == KEY;
    }
    keys.clear();
    keys.add(keyDue ? due : lastKey);
    plans.clear();
    aheadMiniGop = miniGop.copy();
    aheadDue = due;
    if (!keyDue && reference != due - 1) {
      plans.add(FramePlan.predicted(due, timeline.micros(aheadDue++), reference));
    }
    return plan(0);
  }

  /** Returns how many B-frames are shown just before the planned frame, and wait for it. */
  int bframes() {
    return miniGop.isDone() ? (int) (plan(0).number() - due) : 0;
  }

  /** Returns the plan of a packet that repeats a picture in place of the planned frame. */
  FramePlan repeated() {
    return miniGop.isDone() ? FramePlan.predicted(due, timeline.micros(due), due - 1) : plan(0);
  }

  /** Moves past the packet that was sent. */
  void sent(Kind kind, FramePlan plan, int bframes) {
    boolean repeated = kind == Kind.REPEAT;
    sent++;
    if (!miniGop.isDone()) {
      miniGop.advance(repeated);
      return;
    }
    if (kind == Kind.INTRA) {
      keyDue = false;
      lastKey = due;
      lastKeyMicros = plan.micros();
    } else if (repeated) {
      plan(0).references().stream().filter(number -> number != due - 1).forEach(losses::unserve);
    }
    miniGop.open(plan.number(), bframes, due - 1);
    due = plan.number() + 1;
  }

  /** Tells whether every frame before the last that was sent has been sent too. */
  boolean isCaughtUp() {
    return miniGop.isDone();
  }

  /** Returns the frames that are still to be sent, where the video's length is known. */
  OptionalLong remaining() {
    OptionalLong length = timeline.length();
    return length.isPresent() ? OptionalLong.of(length.getAsLong() - sent) : length;
  }

  /** Returns how many frames have been sent. */
  long sent() {
    return sent;
  }

  @Override
  public boolean reorders() {
    return maxBframes > 0;
  }

  @Override
  public FramePlan plan(int ahead) {
    while (plans.size() <= ahead) {
      plans.add(aheadMiniGop.isDone() ? planAnchor() : planBframe());
    }
    return plans.get(ahead);
  }

  @Override
  public int gopPosition(int ahead) {
    long number = maxBframes == 0 ? sent + ahead : plan(ahead).number();
    return (int) Math.min(number - keys.get(gopOf(number)), Integer.MAX_VALUE);
  }

  @Override
  public int framesToKey(int ahead) {
    // A GOP's frames are coded before the next key frame, in whatever order.
    int index = gopOf(sent + ahead);
    return (int) Math.min(keys.get(index + 1) - sent - ahead, Integer.MAX_VALUE);
  }

  @Override
  public int gopLength(int ahead) {
    int index = gopOf(sent + ahead);
    return (int) Math.min(keys.get(index + 1) - keys.get(index), Integer.MAX_VALUE);
  }

  @Override
  public double seconds(int frames) {
    return timeline.seconds(sent, sent + frames);
  }

  private long referenceBefore(long firstLost) {
    if (keyDue) {
      return KEY;
    }
    return firstLost == LossReports.NONE
        ? due - 1
        : Objects.requireNonNullElse(keptBefore.apply(firstLost), KEY);
  }

  private FramePlan planAnchor() {
    long first = aheadDue;
    int index = gopOf(first);
    if (keys.get(index) == first) {
      return FramePlan.key(first, timeline.micros(aheadDue++));
    }
    // The frame that is coded now must have arrived.
    long end =
        plans.isEmpty()
            ? timeline.arrived()
            : timeline.length().stream()
                .filter(length -> length > first)
                .findAny()
                .orElse(Long.MAX_VALUE);
    // No B-frame gains from a reference in another scene.
    end =
        Math.min(end, timeline.cutAfter(first - 1) == first ? first + 1 : timeline.cutAfter(first));
    aheadDue = Math.min(first + maxBframes + 1, Math.min(keys.get(index + 1), end));
    if (aheadDue - first > SHORT_MINI_GOP && timeline.isRestless(aheadDue - 1)) {
      aheadDue = first + Math.ceilDiv(aheadDue - first, 2);
    }
    aheadMiniGop.open(aheadDue - 1, (int) (aheadDue - 1 - first), first - 1);
    return FramePlan.predicted(aheadDue - 1, timeline.micros(aheadDue - 1), first - 1);
  }

  private FramePlan planBframe() {
    FramePlan plan = aheadMiniGop.plan(timeline.micros(aheadMiniGop.next()));
    aheadMiniGop.advance(false);
    return plan;
  }

  /** Returns the index of the last key frame at or before a frame. The next one's is there too. */
  private int gopOf(long number) {
    while (keys.getLast() <= number) {
      long key = keys.getLast();
      long micros = key < due ? lastKeyMicros : timeline.micros(key);
      keys.add(Math.max(gop.nextKey(key, micros, timeline), due));
    }
    int found = Collections.binarySearch(keys, number);
    return found < 0 ? -found - 2 : found;
  }
}
