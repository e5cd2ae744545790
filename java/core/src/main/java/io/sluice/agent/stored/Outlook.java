package io.sluice.agent.stored;

import io.sluice.control.Observation;
import io.sluice.control.UpcomingFrame;
import io.sluice.lookahead.FrameAnalysis;
import io.sluice.lookahead.ProbeGrid;
import io.sluice.lookahead.SourceAnalyzer;
import io.sluice.video.Frame;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What is known of the frames from the one that is being planned on: each one's analysis as far as
 * the look-ahead reaches, and beyond it what the last scene has been like.
 */
final class Outlook {
  private static final double USUAL_RATE = 0.12;
  // A picture that is held for longer is a still, and not video at a lower frame rate.
  private static final int MOST_REPEATS = 4;

  private final ProbeGrid grid;
  private final SourceAnalyzer analyzer;
  private final List<View> seen = new ArrayList<>();
  // The last that brought a new picture.
  private @Nullable FrameAnalysis changed;
  private @Nullable View beyond;

  /**
   * One frame, seen or not.
   *
   * @param own its analysis, or for one that is not seen the usual one
   * @param usual the running mean of its scene up to it, or a guess if that starts with it
   * @param age its scene's frames before it, as far as they were seen
   * @param held the frames since the picture last changed
   */
  record View(FrameAnalysis own, FrameAnalysis usual, int age, int held) {
    /** Returns whether it repeats a picture that has only just come. */
    boolean repeats() {
      return held > 0 && held <= MOST_REPEATS;
    }

    /** Returns the logarithm of its detail over its scene's so far, which shows a fade. */
    double trend(double logLambda) {
      return own.intraLogCost(logLambda) - usual.intraLogCost(logLambda);
    }

    /** Returns whether it starts the video, or a new scene. */
    boolean opens() {
      return age == 0;
    }
  }

  /** Prepares for a video of this size. */
  Outlook(int width, int height, Arena arena) {
    grid = ProbeGrid.of(width, height);
    analyzer = new SourceAnalyzer(grid, arena);
  }

  /** Moves on to the next frame. Call it once a frame. */
  void advance(Observation now) {
    View before = seen.isEmpty() ? null : seen.removeFirst();
    if (seen.isEmpty()) {
      see(now.source(), before);
    }
    List<UpcomingFrame> ahead = now.lookahead();
    while (seen.size() <= ahead.size()) {
      see(ahead.get(seen.size() - 1).source(), seen.getLast());
    }
  }

  /** Returns where the probes are. */
  ProbeGrid grid() {
    return grid;
  }

  /** Returns how many frames have been seen after this one. */
  int reach() {
    return seen.size() - 1;
  }

  /** Returns the frame that is so many after this one. */
  View at(int ahead) {
    return ahead < seen.size() ? seen.get(ahead) : Objects.requireNonNull(beyond);
  }

  private void see(Frame frame, @Nullable View before) {
    FrameAnalysis own = analyzer.analyze(frame);
    // Repeats are passed over, or each new picture after them could pass for a cut.
    boolean opens =
        before == null
            || (own.isCutAfter(before.usual())
                && own.isCutAfter(before.repeats() && changed != null ? changed : before.own()));
    int age = before == null || opens ? 0 : Math.min(before.age() + 1, Short.MAX_VALUE);
    if (before != null && before.held() > MOST_REPEATS && !opens && !own.isStill()) {
      // A still says nothing of the motion that follows it.
      age = 1;
    }
    int held = before == null || !own.isStill() ? 0 : Math.min(before.held() + 1, Short.MAX_VALUE);
    // Repeats of a scene's first picture say nothing of its motion.
    boolean telling = !opens && (held < age || held > MOST_REPEATS);
    FrameAnalysis usual =
        before == null || opens
            ? own.guessedSequel()
            : before.usual().toward(own, telling ? Math.max(1.0 / age, USUAL_RATE) : 0);
    seen.add(new View(own, usual, age, held));
    changed = opens ? null : held == 0 ? own : changed;
    beyond = new View(usual, usual, Math.max(age, 1), 0);
  }
}
