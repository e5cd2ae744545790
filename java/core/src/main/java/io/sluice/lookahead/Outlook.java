package io.sluice.lookahead;

import io.sluice.control.Observation;
import io.sluice.control.UpcomingFrame;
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
public final class Outlook {
  private static final double USUAL_RATE = 0.12;
  // How many of the last frames stand in for unseen ones. For the near ones they are few, so that a
  // change in the motion is soon believed, or else enough for whole cycles of repeats.
  private static final int REPLAYED = 48;
  private static final int NEAR = 36;
  private static final int REPLAYED_NEAR = 4;
  private static final int REPLAYED_NEAR_REPEATS = 12;
  // A change whose logarithm stands out by this much is not expected again every few frames.
  private static final double LONE = 1;
  // A picture that is held for longer is a still, and not video at a lower frame rate.
  private static final int MOST_REPEATS = 4;

  private final ProbeGrid grid;
  private final SourceAnalyzer analyzer;
  private final List<View> seen = new ArrayList<>();
  // The last frames that were seen of the last scene, without its first.
  private final List<View> recent = new ArrayList<>();
  private int replayedNear;
  private @Nullable View beyond;
  private boolean telling;

  /**
   * One frame, seen or not.
   *
   * @param own its analysis, or for one that is not seen the usual one
   * @param usual the running mean of its scene up to it, or a guess if that starts with it
   * @param age its scene's frames before it, as far as they were seen
   * @param held the frames since the picture last changed
   */
  public record View(FrameAnalysis own, FrameAnalysis usual, int age, int held) {
    /** Returns whether it repeats a picture that has only just come. */
    public boolean repeats() {
      return held > 0 && held <= MOST_REPEATS;
    }

    /** Returns the logarithm of its detail over its scene's so far, which shows a fade. */
    public double trend(double logLambda) {
      return own.intraLogCost(logLambda) - usual.intraLogCost(logLambda);
    }

    /** Returns whether it starts the video, or a new scene. */
    public boolean opens() {
      return age == 0;
    }
  }

  /** Prepares for a video of this size. */
  public Outlook(int width, int height, Arena arena) {
    grid = ProbeGrid.of(width, height);
    analyzer = new SourceAnalyzer(grid, arena);
  }

  /** Moves on to the next frame. Call it once a frame. */
  public void advance(Observation now) {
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
  public ProbeGrid grid() {
    return grid;
  }

  /** Returns how many frames have been seen after this one. */
  public int reach() {
    return seen.size() - 1;
  }

  /** Tells whether the last frame that was seen holds a still picture, or a quiet scene. */
  public boolean endsStill() {
    View last = seen.getLast();
    return last.held() > MOST_REPEATS || last.usual().isQuiet();
  }

  /** Returns the frame that is so many after this one. */
  public View at(int ahead) {
    return ahead < seen.size() ? seen.get(ahead) : Objects.requireNonNull(beyond);
  }

  /**
   * Returns the same, but lets the last scene's recent frames take turns for those that are not
   * seen. Their mean would hide how unlike they are, as when every second one is a repeat.
   */
  public View sample(int ahead) {
    View view = at(ahead);
    if (ahead < seen.size() || !telling) {
      return view;
    }
    int unseen = ahead - seen.size();
    int cycle = unseen < NEAR ? replayedNear : recent.size();
    View past = recent.get(recent.size() - cycle + unseen % cycle);
    return new View(past.own(), view.usual(), view.age(), past.held());
  }

  /** Passes over repeats, or each new picture after them could pass for a cut. */
  private FrameAnalysis lastChange(View before) {
    int at = recent.size() - 1 - before.held();
    return (before.repeats() && at >= 0 ? recent.get(at) : before).own();
  }

  /** Tells whether one of the last frames brought far more than the others, as a new page does. */
  private boolean hasLoneChange() {
    double[] changes =
        recent.reversed().stream()
            .limit(replayedNear)
            .mapToDouble(view -> view.own().change())
            .sorted()
            .toArray();
    return changes.length > 1 && changes[changes.length - 1] > changes[changes.length - 2] + LONE;
  }

  private void see(Frame frame, @Nullable View before) {
    FrameAnalysis own = analyzer.analyze(frame);
    boolean opens =
        before == null || (own.isCutAfter(before.usual()) && own.isCutAfter(lastChange(before)));
    int age = before == null || opens ? 0 : Math.min(before.age() + 1, Short.MAX_VALUE);
    if (before != null && before.held() > MOST_REPEATS && !opens && !own.isStill()) {
      // A still says nothing of the motion that follows it.
      age = 1;
      recent.clear();
    }
    int held = before == null || !own.isStill() ? 0 : Math.min(before.held() + 1, Short.MAX_VALUE);
    // Repeats of a scene's first picture say nothing of its motion.
    telling = !opens && (held < age || held > MOST_REPEATS);
    FrameAnalysis usual =
        before == null || opens
            ? own.guessedSequel()
            : before.usual().toward(own, telling ? Math.max(1.0 / age, USUAL_RATE) : 0);
    seen.add(new View(own, usual, age, held));
    recent.add(seen.getLast());
    recent.subList(0, opens ? recent.size() : Math.max(0, recent.size() - REPLAYED)).clear();
    boolean repeats =
        recent.reversed().stream().limit(REPLAYED_NEAR_REPEATS).anyMatch(View::repeats);
    replayedNear = Math.min(recent.size(), repeats ? REPLAYED_NEAR_REPEATS : REPLAYED_NEAR);
    replayedNear = hasLoneChange() ? recent.size() : replayedNear;
    beyond = new View(usual, usual, Math.max(age, 1), 0);
  }
}
