package io.sluice.lookahead;

import io.sluice.control.UpcomingFrame;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Hands out a source's frames, and holds copies of the next ones if it is asked to look ahead. If
 * the source fails, the frames before the failure are handed out first.
 */
public final class FrameQueue implements Iterator<Frame>, AutoCloseable {
  /** The default depth up to 720p. */
  public static final int USUAL_DEPTH = 128;

  private static final int LEAST_DEPTH = 8;
  private static final long USUAL_BYTES = 200 << 20;

  private final Iterator<Frame> source;
  private final int depth;
  private final Arena arena = Arena.ofShared();
  private final Deque<Frame> spares = new ArrayDeque<>();
  // The frame that was last handed out, if any, and those after it.
  private final List<Held> held = new ArrayList<>();
  private boolean begun;
  private boolean ended;
  private @Nullable RuntimeException failure;
  private @Nullable SourceAnalyzer analyzer;

  /** Looks at most so many frames beyond the one that it last handed out. */
  public FrameQueue(Iterator<Frame> source, int depth) {
    this.source = source;
    this.depth = depth;
  }

  /** Returns the default depth, which is less for pictures larger than 720p. */
  public static int usualDepth(VideoFormat format) {
    return Math.clamp(
        USUAL_BYTES / Frame.byteSize(format.width(), format.height()), LEAST_DEPTH, USUAL_DEPTH);
  }

  @Override
  public boolean hasNext() {
    int wanted = begun ? 2 : 1;
    fill(wanted);
    if (held.size() < wanted && failure != null) {
      throw failure;
    }
    return held.size() >= wanted;
  }

  /** Returns a frame that is valid until the next call. */
  @Override
  public Frame next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    if (begun) {
      spares.push(held.removeFirst().source);
    }
    begun = true;
    return held.getFirst().source;
  }

  /** Returns the frames after the one that was last handed out. */
  public List<UpcomingFrame> ahead() {
    fill(depth + 1L);
    return List.copyOf(held.subList(1, held.size()));
  }

  /** Returns how many frames are left, that one included, once the source's end has been seen. */
  public OptionalLong remaining() {
    return ended ? OptionalLong.of(held.size()) : OptionalLong.empty();
  }

  @Override
  public void close() {
    arena.close();
  }

  private void fill(long count) {
    try {
      while (held.size() < count && !ended) {
        ended = !source.hasNext();
        if (!ended) {
          held.add(new Held(copyOf(source.next())));
        }
      }
    } catch (RuntimeException e) {
      ended = true;
      failure = e;
    }
  }

  private Frame copyOf(Frame frame) {
    Frame copy =
        spares.isEmpty() ? Frame.allocate(arena, frame.width(), frame.height()) : spares.pop();
    frame.copyTo(copy);
    return copy;
  }

  private void analyzeUpTo(Held last) {
    if (analyzer == null) {
      analyzer = new SourceAnalyzer(ProbeGrid.of(last.source.width(), last.source.height()), arena);
    }
    FrameAnalysis before = null;
    for (Held frame : held.subList(0, held.indexOf(last) + 1)) {
      if (frame.analysis == null) {
        frame.analysis = analyzer.analyze(frame.source);
        frame.cut = before != null && frame.analysis.isCutAfter(before);
      }
      before = frame.analysis;
    }
  }

  private final class Held implements UpcomingFrame {
    private final Frame source;
    private @Nullable FrameAnalysis analysis;
    private boolean cut;

    Held(Frame source) {
      this.source = source;
    }

    @Override
    public Frame source() {
      return source;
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
      analysis();
      return cut;
    }

    private FrameAnalysis analysis() {
      if (analysis == null) {
        analyzeUpTo(this);
      }
      return Objects.requireNonNull(analysis, "the frame has been coded");
    }
  }
}
