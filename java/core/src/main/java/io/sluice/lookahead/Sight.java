package io.sluice.lookahead;

import io.sluice.codec.FramePlan;
import io.sluice.control.Prospect;
import io.sluice.control.Schedule;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Analyses the frames of one video as far as the look-ahead reaches. With frames in order, those
 * beyond it are taken to be like the last few.
 */
public final class Sight {
  // The least share of the way by which the usual prediction follows each frame's.
  private static final float FOLLOWING = 0.15F;
  // The chance that what is not in sight goes on as it was: for a mini-GOP, and for a single frame.
  private static final double MINI_GOP_TRUST = 0.999;
  private static final double FRAME_TRUST = 0.97;

  private final ProbeGrid grid;
  private final Predictions predictions;
  private @Nullable Prediction usual;
  private Trend trend = Trend.NONE;
  private long lastSeen = -1;
  private int age;

  /** Prepares for frames of the grid's size. It lives as long as its arena. */
  public Sight(ProbeGrid grid, Arena arena) {
    this.grid = grid;
    predictions = new Predictions(grid, arena);
  }

  /** Returns for how many frames the motion of the last scene in sight has been seen. */
  public int age() {
    return age;
  }

  /**
   * Returns the frames in sight, in the order of coding. With frames in order, unseen ones follow
   * until there are so many, or the video ends.
   *
   * @param base the natural logarithm of the base lambda, on the scale of {@code lite}'s
   */
  public List<ComingFrame> survey(Prospect now, double base, int least) {
    Schedule schedule = now.schedule();
    boolean reordered = schedule.reorders();
    List<Prediction> seen = predictions.inSight(now);
    var importances = new LinkedHashMap<Long, Importance>();
    var frames = new ArrayList<ComingFrame>();
    for (int ahead = 0; ahead < seen.size() && !reordered; ahead++) {
      if (schedule.plan(ahead).number() > lastSeen) {
        follow(seen.get(ahead));
        lastSeen = schedule.plan(ahead).number();
      }
    }
    for (int ahead = 0; ahead < seen.size(); ahead++) {
      FramePlan plan = schedule.plan(ahead);
      var importance = new Importance(grid, seen.get(ahead), base);
      importances.put(plan.number(), importance);
      frames.add(frameAt(now, ahead, seen.get(ahead), Optional.of(importance), seen.size()));
    }
    long unseen = frames.getLast().dependents();
    for (int ahead = seen.size() - 1; ahead >= 0; ahead--) {
      ComingFrame frame = frames.get(ahead);
      Importance importance = frame.importance().orElseThrow();
      if (frame.plan().layer() == 0 && unseen > 0) {
        importance.addUnseen(
            (double) unseen / (double) Math.max(frame.span(), 1),
            Objects.requireNonNullElse(usual, seen.get(ahead)),
            reordered ? MINI_GOP_TRUST : FRAME_TRUST);
        unseen = 0;
      }
      importance.passOn(importances);
    }
    long count = Math.min(least, now.remainingFrames().orElse(least));
    while (usual != null && frames.size() < count) {
      frames.add(frameAt(now, frames.size(), usual, Optional.empty(), seen.size()));
    }
    return frames;
  }

  private ComingFrame frameAt(
      Prospect now, int ahead, Prediction prediction, Optional<Importance> importance, int seen) {
    Schedule schedule = now.schedule();
    return new ComingFrame(
        schedule.plan(ahead),
        schedule.reorders(),
        schedule.gopPosition(ahead),
        now.dependents(ahead),
        prediction.costs(),
        importance,
        Math.max(seen - ahead - 1, 0),
        trend);
  }

  private void follow(Prediction next) {
    boolean key = next.references().isEmpty();
    trend = trend.then(next.costs(), key);
    if (usual == null
        || (key
            ? next.costs().differsFrom(usual.costs())
            : age > 0 && next.costs().isCutAfter(usual.costs()))) {
      usual = next.guessedSequel();
      age = 0;
    } else if (!key) {
      age = Math.min(age + 1, Short.MAX_VALUE);
      usual = usual.toward(next, Math.max(1F / age, FOLLOWING));
    }
  }
}
