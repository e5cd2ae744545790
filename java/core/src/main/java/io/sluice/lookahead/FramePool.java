package io.sluice.lookahead;

import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.ArrayDeque;
import java.util.Deque;

/** Frames of one format, whose memory is used again once they are given back. */
public final class FramePool {
  private final VideoFormat format;
  private final Arena arena;
  private final Deque<Frame> spares = new ArrayDeque<>();

  /** Creates a pool that lives as long as its arena. */
  public FramePool(VideoFormat format, Arena arena) {
    this.format = format;
    this.arena = arena;
  }

  /** Returns a packed frame with any samples. */
  public Frame take() {
    return spares.isEmpty() ? Frame.allocate(arena, format) : spares.pop();
  }

  /** Returns a grey frame. */
  public Frame grey() {
    Frame frame = take();
    frame.planes().forEach(plane -> plane.fill(128));
    return frame;
  }

  /** Returns a copy of a frame's samples. */
  public Frame copyOf(Frame frame) {
    Frame copy = take();
    frame.copyTo(copy);
    return copy;
  }

  /** Takes back a frame that is no longer used. */
  public void giveBack(Frame frame) {
    spares.push(frame);
  }
}
