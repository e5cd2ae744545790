package io.sluice.simulation;

import io.sluice.DecodedFrame;
import io.sluice.codec.Distortion;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.List;

/** What the viewer sees: each picture at its time if it has come, and else the latest that has. */
final class Screen {
  private final Arena arena;
  private final VideoFormat format;
  private final List<Slot> waiting = new ArrayList<>();
  private final List<Slot> free = new ArrayList<>();
  private final Frame visible;
  private long due;

  /**
   * One frame's time on the screen.
   *
   * @param frozen whether an earlier picture stood in for it
   * @param psnrYuv of what was visible against its source
   */
  record Showing(boolean frozen, double psnrYuv) {}

  /** A frame between its capture and its time on the screen. */
  private final class Slot {
    private final Frame source = Frame.allocate(arena, format.width(), format.height());
    private final Frame decoded = Frame.allocate(arena, format.width(), format.height());
    private boolean arrived;
  }

  Screen(Arena arena, VideoFormat format) {
    this.arena = arena;
    this.format = format;
    var grey = arena.allocate(Frame.byteSize(format.width(), format.height())).fill((byte) 128);
    visible = Frame.packed(grey, format.width(), format.height());
  }

  /** Keeps the next frame's source, to measure against. */
  void expect(Frame source) {
    Slot slot = free.isEmpty() ? new Slot() : free.removeLast();
    source.copyTo(slot.source);
    slot.arrived = false;
    waiting.add(slot);
  }

  void receive(DecodedFrame frame) {
    if (frame.concealed()) {
      return;
    }
    if (frame.index() < due) {
      frame.picture().copyTo(visible);
    } else {
      Slot slot = waiting.get((int) (frame.index() - due));
      frame.picture().copyTo(slot.decoded);
      slot.arrived = true;
    }
  }

  /** Shows the oldest waiting frame. */
  Showing showNext() {
    Slot slot = waiting.removeFirst();
    if (slot.arrived) {
      slot.decoded.copyTo(visible);
    }
    due++;
    free.add(slot);
    return new Showing(!slot.arrived, Distortion.between(slot.source, visible).psnrYuv());
  }
}
