package io.sluice.loop;

import io.sluice.Loss;
import io.sluice.stream.FramePacket.Kind;
import io.sluice.stream.Syntax;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;

/** Decides what each frame is predicted from, given the GOP and what the receiver has reported. */
public final class ReferencePlanner {
  /** The reference of an intra frame. */
  static final long NONE = -1;

  private final int gop;
  private final StateHistory history;
  private final AtomicBoolean keyFrameRequested = new AtomicBoolean();
  private final Queue<Loss> reports = new ConcurrentLinkedQueue<>();

  // Both stay set until a frame has served them, which a repeated picture does not.
  private boolean intraDue = true;
  private long firstLost = Long.MAX_VALUE;
  private long lastIntra;

  ReferencePlanner(int gop, StateHistory history) {
    this.gop = gop;
    this.history = history;
  }

  /** May be called from any thread. */
  public void requestKeyFrame() {
    keyFrameRequested.set(true);
  }

  /** May be called from any thread. */
  public void report(Loss loss) {
    reports.add(loss);
  }

  /** Returns the frame to predict this one from, or {@link #NONE}. */
  long referenceFor(long index) {
    intraDue |= keyFrameRequested.getAndSet(false) || index - lastIntra >= gop;
    for (Loss loss = reports.poll(); loss != null; loss = reports.poll()) {
      weigh(loss, index);
    }
    if (intraDue) {
      return NONE;
    }
    if (firstLost == Long.MAX_VALUE) {
      return index - 1;
    }
    Long reference = history.before(firstLost);
    return reference == null ? NONE : reference;
  }

  /** Notes the frame that was sent. */
  void sent(long index, Kind kind) {
    if (kind != Kind.REPEAT) {
      intraDue = false;
      firstLost = Long.MAX_VALUE;
    }
    if (kind == Kind.INTRA) {
      lastIntra = index;
    }
  }

  int framesSinceIntra(long index) {
    return (int) Math.min(index - lastIntra, Integer.MAX_VALUE);
  }

  // Reports keep coming for a round trip after a loss has been mended, and must then cost nothing.
  private void weigh(Loss loss, long index) {
    if (loss.firstFrame() >= index) {
      return;
    }
    if (loss.lastFrame() >= lastIntra && history.mayInclude(loss)) {
      firstLost = Math.min(firstLost, loss.firstFrame());
    }
    // An outage longer than the sequence numbers' period leaves the receiver's count behind, so
    // that its reports look old. Only an intra frame sets it right.
    intraDue |=
        index - loss.lastFrame() >= Syntax.SEQUENCE_PERIOD
            && index - lastIntra > Syntax.LATE_FRAMES;
  }
}
