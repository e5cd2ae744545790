package io.sluice.lookahead;

import io.sluice.control.UpcomingFrame;
import io.sluice.video.Frame;
import io.sluice.video.FrameClock;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The source frames that have arrived and are not yet done with, and what is known of them. */
public final class FrameQueue {
  /** The default depth for frames in order, up to 720p. */
  public static final int USUAL_DEPTH = 128;

  /** The most. */
  public static final int MOST_DEPTH = 250;

  private static final int LEAST_DEPTH = 8;
  private static final long USUAL_BYTES = 200 << 20;

  private final VideoFormat format;
  private final Arena arena;
  private final FramePool copies;
  private final FramePool narrowCopies;
  private final FrameClock clock;
  private final Timeline timeline;
  private final List<Held> held = new ArrayList<>();
  // The last that was let go, which the next mini-GOP is predicted from.
  private @Nullable Held previous;
  private @Nullable CutDetector cuts;
  private @Nullable SourceAnalyzer analyzer;

  /** Creates a queue that lives as long as its arena. */
  public FrameQueue(VideoFormat format, Arena arena) {
    this.format = format;
    this.arena = arena;
    copies = new FramePool(format, arena);
    narrowCopies = new FramePool(format.withDepth(8), arena);
    clock = new FrameClock(format.frameRate());
    timeline = new Timeline(format.frameRate());
  }

  /**
   * Returns the default depth, which is less for large pictures. B-frames gain from a whole GOP.
   */
  public static int usualDepth(VideoFormat format, boolean reordered) {
    return Math.clamp(
        USUAL_BYTES / Frame.byteSize(format), LEAST_DEPTH, reordered ? MOST_DEPTH : USUAL_DEPTH);
  }

  /** Looks for cuts from the next frame on. */
  public void findCuts() {
    cuts = cuts == null ? new CutDetector(arena) : cuts;
  }

  /** Returns the frames' times and cuts. */
  public Timeline timeline() {
    return timeline;
  }

  /** Returns the time at which the frames so far end. */
  public long endMicros() {
    return clock.due();
  }

  /**
   * Adds a frame.
   *
   * @param lasts whether its memory stays as it is until it is removed, so that it needs no copy
   */
  public void add(Frame frame, boolean lasts) {
    boolean copied = !lasts || !frame.isNative() || frame.depth() != format.depth();
    Frame source = copied ? copies.copyOf(frame) : frame;
    held.add(new Held(timeline.arrived(), source, copied));
    timeline.add(
        clock.place(frame.time()),
        cuts == null ? CutDetector.Verdict.SAME_SCENE : cuts.next(source));
    if (cuts != null && cuts.isRestless()) {
      timeline.markRestless();
    }
  }

  /** Returns how many frames it holds. */
  public int size() {
    return held.size();
  }

  /** Returns the frame of this number. */
  public Frame source(long number) {
    return held.get((int) (number - timeline.first())).source;
  }

  /** Returns the frame of this number, if it is held. */
  public Optional<Frame> inSight(long number) {
    return number >= timeline.first() && number < timeline.arrived()
        ? Optional.of(source(number))
        : Optional.empty();
  }

  /** Returns a frame as controllers see it, if it is held or was the last to be let go. */
  public Optional<Frame> inEightBits(long number) {
    long place = number - timeline.first();
    if (place >= 0 && place < held.size()) {
      return Optional.of(held.get((int) place).source());
    }
    return Optional.ofNullable(place == -1 ? previous : null).map(Held::source);
  }

  /** Returns the frames that are shown after this one. */
  public List<UpcomingFrame> after(long number) {
    return List.copyOf(held.subList((int) (number + 1 - timeline.first()), held.size()));
  }

  /** Lets the oldest frame go. */
  public void removeFirst() {
    Held oldest = held.removeFirst();
    if (previous != null) {
      previous.release();
    }
    previous = oldest.copied ? oldest : null;
    if (!oldest.copied) {
      oldest.release();
    }
    timeline.removeFirst();
  }

  private void analyzeUpTo(Held last) {
    if (analyzer == null) {
      analyzer = new SourceAnalyzer(ProbeGrid.of(format.width(), format.height()), arena);
    }
    for (Held frame : held.subList(0, held.indexOf(last) + 1)) {
      if (frame.analysis == null) {
        frame.analysis = analyzer.analyze(frame.source());
      }
    }
  }

  private final class Held implements UpcomingFrame {
    private final long number;
    private final Frame source;
    private final boolean copied;
    private @Nullable Frame narrow;
    private @Nullable FrameAnalysis analysis;

    Held(long number, Frame source, boolean copied) {
      this.number = number;
      this.source = source;
      this.copied = copied;
    }

    @Override
    public Frame source() {
      if (narrow == null && source.depth() > 8) {
        narrow = narrowCopies.copyOf(source);
      }
      return narrow == null ? source : narrow;
    }

    void release() {
      if (copied) {
        copies.giveBack(source);
      }
      if (narrow != null) {
        narrowCopies.giveBack(narrow);
      }
    }

    @Override
    public double intraCost(double lambda) {
      return Math.exp(analysis().intraLogCost(Math.log(lambda)));
    }

    @Override
    public double interCost(double lambda) {
      return Math.exp(analysis().interLogCost(Math.log(lambda)));
    }

    @Override
    public double motion() {
      return analysis().motion();
    }

    @Override
    public boolean isCut() {
      return timeline.cutAfter(number - 1) == number;
    }

    private FrameAnalysis analysis() {
      if (analysis == null) {
        analyzeUpTo(this);
      }
      return Objects.requireNonNull(analysis, "the frame has been coded");
    }
  }
}
