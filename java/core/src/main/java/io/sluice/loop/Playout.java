package io.sluice.loop;

import io.sluice.lookahead.FramePool;
import io.sluice.stream.FramePacket;
import io.sluice.video.Frame;
import io.sluice.video.FrameClock;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Takes pictures in the order of coding, and gives them out in the order of showing. */
public final class Playout {
  private final VideoFormat format;
  private final FramePool pictures;
  private final NavigableMap<Long, Run> waiting = new TreeMap<>();
  private Frame shown;
  // It stays valid for one more picture, so that concealed frames can be handed out beside that.
  private @Nullable Frame shownBefore;
  private boolean exact;
  private long position;
  // The last frame that had a time of its own.
  private long timedNumber;
  private long timedMicros;

  /**
   * A frame to show.
   *
   * @param number of the frame
   * @param picture with its time
   * @param exact whether it is the encoder's
   */
  public record Shown(long number, Frame picture, boolean exact) {}

  /**
   * Frames up to a number. They show a new picture, or repeat the last, or are lost.
   *
   * @param micros unless their packets are missing
   */
  private record Run(long end, OptionalLong micros, @Nullable Frame picture, boolean lost) {}

  /** Starts at frame 0, with a grey picture. It lives as long as its arena. */
  public Playout(VideoFormat format, Arena arena) {
    this.format = format;
    pictures = new FramePool(format, arena);
    shown = pictures.grey();
  }

  /** Returns the format of its pictures. */
  public VideoFormat format() {
    return format;
  }

  /** Returns where the pictures that it takes must come from. */
  public FramePool pictures() {
    return pictures;
  }

  /** Returns the last picture that was given out, or grey. */
  public Frame shown() {
    return shown;
  }

  /** Returns the number of the frame that is given out next. */
  public long position() {
    return position;
  }

  /** Takes a packet's picture, or null if it repeats the one before. */
  public void add(FramePacket packet, @Nullable Frame picture) {
    waiting.put(
        packet.number(),
        new Run(packet.number() + 1, OptionalLong.of(packet.plan().micros()), picture, false));
  }

  /** Notes a packet that could not be decoded. */
  public void conceal(FramePacket packet) {
    waiting.put(
        packet.number(),
        new Run(packet.number() + 1, OptionalLong.of(packet.plan().micros()), null, true));
  }

  /** Notes frames whose packets are missing. */
  public void conceal(long first, long frames) {
    if (frames > 0) {
      waiting.put(first, new Run(first + frames, OptionalLong.empty(), null, true));
    }
  }

  /** Drops the frames that wait from this number on. */
  public void dropFrom(long number) {
    Map<Long, Run> dropped = waiting.tailMap(number);
    dropped.values().stream()
        .map(Run::picture)
        .filter(Objects::nonNull)
        .forEach(pictures::giveBack);
    dropped.clear();
  }

  /** Drops all frames that wait, and goes on at this one. */
  public void moveTo(long number) {
    dropFrom(Long.MIN_VALUE);
    position = number;
  }

  /** Tells when a frame is shown, for the sake of those whose packets are missing. */
  public void setTime(long number, long micros) {
    timedNumber = number;
    timedMicros = micros;
  }

  /** Tells whether the next frame is there. */
  public boolean isDue() {
    return waiting.containsKey(position);
  }

  /** Passes over the frames before this one, as far as they are there. */
  public void skipTo(long number) {
    while (position < number && isDue()) {
      advance(number);
    }
  }

  /** Gives out the next frame, which must be there. */
  public Shown next() {
    long number = position;
    advance(number + 1);
    long micros = timedMicros + FrameClock.micros(number - timedNumber, format.frameRate());
    return new Shown(number, shown.at(FrameClock.duration(micros)), exact);
  }

  private void advance(long limit) {
    Run run = Objects.requireNonNull(waiting.remove(position));
    run.micros().ifPresent(micros -> setTime(position, micros));
    if (run.picture() != null) {
      if (shownBefore != null) {
        pictures.giveBack(shownBefore);
      }
      shownBefore = shown;
      shown = run.picture();
    }
    exact = run.picture() != null || (exact && !run.lost());
    position = Math.min(run.end(), limit);
    if (position < run.end()) {
      waiting.put(position, run);
    }
  }
}
