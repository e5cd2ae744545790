package io.sluice.agent.pacing;

import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.rule.Budget;
import io.sluice.control.rule.BufferRoom;
import io.sluice.lookahead.FrameAnalysis;
import java.util.function.DoubleFunction;

/**
 * Keeps one frame's bits between what the buffer, the link and the deadline allow: by its forecast
 * first, and by coding it again where a trial shows the forecast to be far out.
 */
final class FrameLimits {
  /** For so many frames the base lambda is a guess. */
  static final int FIRST_FRAMES = 4;

  // No second of a link takes more than this share of its target, and no frame can be counted on to
  // take less than the other.
  private static final double BURST = 1.45;
  private static final double LEAN = 0.45;
  // The share of a link's buffer that is left alone. In simulated calls it halves frozen frames.
  private static final double KEPT = 0.35;
  // What the rest of a window can make up for, as factors on its forecast.
  private static final double LEAST_REST = 0.4;
  private static final double MOST_REST = 2.5;
  // The share of all bits by which the end may be missed without another trial.
  private static final double TOLERANCE = 0.008;
  // How far trials may lower the log lambda: for a deadline's sake, and across any codec's range.
  private static final double MOST_CUT = 1.5;
  private static final double ANY_CUT = 20;
  // A lambda above that of a still background codes all of it again, at many times the forecast.
  // A frame takes at most this many while an intra frame lies ahead, which uses such bits better,
  // and a quiet one at most the other, or nothing would be left for the next motion.
  private static final double MOST_SURPRISE = 2.5;
  private static final double MOST_QUIET_SURPRISE = 5;
  // In the first frames, a larger fall in decibels is softened, by a few small steps.
  private static final double CLIFF = 7.5;
  private static final int SOFTENINGS = 8;
  private static final double SOFTENING = 0.15;
  private static final int SURELY_STILL = 3;
  // Carrying a quiet picture over costs little at any lambda below its own, but far below that an
  // encoder takes the first motion that it tries, and smears it.
  private static final double MOST_QUIET_FALL = 2;

  // What the frames of the last second left of their share of a burst, as a ring.
  private final double[] unused;
  private long frames;
  private double target;
  private double granted;
  private long stillFrames;
  private boolean quiet;
  private double lastLogLambda;
  // The highest since the picture last changed much.
  private double heldLogLambda;
  private double lastPsnr;

  /**
   * What the pacer expects.
   *
   * @param window the budget
   * @param balance the bits saved so far
   * @param ownBits of this frame
   * @param restBits of the window's others
   * @param sparing whether the deadline has been given up, to spare the last frames
   * @param source this frame's analysis
   */
  record Plan(
      Budget.Window window,
      double balance,
      double ownBits,
      double restBits,
      boolean sparing,
      FrameAnalysis source) {}

  FrameLimits(double frameRate) {
    unused = new double[Math.clamp(Math.round(frameRate), 1, Budget.MAX_FRAMES) - 1];
  }

  /** Returns about how the logarithm of a frame's bits grows with that of its lambda. */
  static double slope(boolean intra) {
    return intra ? 0.5 : 0.9;
  }

  Action settle(Observation now, Plan plan, double wanted, DoubleFunction<Action> actions) {
    target = now.targetBitsPerFrame();
    granted += target;
    boolean intra = now.type() == FrameType.INTRA;
    double slope = slope(intra);
    double link = now.isLink() ? Math.min(linkRoom(), queueRoom(now)) : Double.POSITIVE_INFINITY;
    double most = Math.max(Math.min(0.85 * link, BufferRoom.mostBits(now)), 1);
    double least = Math.min(BufferRoom.leastBits(now, plan.balance()), most);
    double aim = Math.clamp(plan.ownBits(), least, most);
    double logLambda = wanted + Math.min(Math.log(aim / plan.ownBits()) / slope, 1);

    double low = aim > 0.7 * target ? 0.15 * target : 0;
    stillFrames = plan.source().isStill() ? stillFrames + 1 : 0;
    boolean carried = stillFrames >= SURELY_STILL && !intra;
    quiet = carried || (plan.source().isQuiet() && !intra);
    if (quiet) {
      logLambda = Math.max(logLambda, heldLogLambda - MOST_QUIET_FALL);
    }
    if (carried && (now.isLink() || now.buffer().isPresent())) {
      // A still picture is refined only above the last lambda, and a small rise may buy nothing.
      aim = Math.clamp(Math.max(aim, plan.window().bits() / plan.window().frames()), least, most);
      low = 0.25 * Math.min(aim, target);
      logLambda = Math.max(logLambda, lastLogLambda + 0.15);
    }
    boolean early = now.index() < FIRST_FRAMES;
    logLambda = early && !intra ? softened(now, logLambda, actions) : logLambda;
    double high = link;
    if (plan.window().strict() && now.remainingFrames().orElse(0) == plan.window().frames()) {
      double tolerance = TOLERANCE * (granted + plan.window().bits());
      double flexible = plan.restBits() - RateForecast.OVERHEAD_BITS * (plan.window().frames() - 1);
      double left = plan.window().bits() - (plan.restBits() - flexible);
      low = Math.min(Math.max(low, left - MOST_REST * flexible - tolerance), most);
      high = plan.sparing() ? high : Math.min(high, left - LEAST_REST * flexible + tolerance);
    }
    boolean beforeIntra =
        !intra && !early && now.schedule().framesToKey(0) < plan.window().frames();
    if (beforeIntra || quiet) {
      double surprise = beforeIntra ? MOST_SURPRISE : MOST_QUIET_SURPRISE;
      high = Math.min(high, Math.max(2 * low, surprise * aim + target));
    }
    high = Math.max(high, RateForecast.OVERHEAD_BITS);
    boolean free = now.isLink() || quiet || early || intra;
    var search =
        new LambdaSearch(Math.min(low, high), high, logLambda - (free ? ANY_CUT : MOST_CUT), slope);
    return search.run(logLambda, aim, actions, action -> now.trial(action).map(Outcome::bits));
  }

  void spend(Outcome outcome, double logLambda) {
    lastLogLambda = logLambda;
    heldLogLambda = quiet ? Math.max(heldLogLambda, logLambda) : logLambda;
    lastPsnr = outcome.distortion().psnrYuv();
    if (unused.length > 0) {
      unused[(int) (frames % unused.length)] = BURST * target - (double) outcome.bits();
    }
    frames++;
  }

  /** Raises a frame that would be far worse than the last, as the second is on heavy grain. */
  private double softened(Observation now, double first, DoubleFunction<Action> actions) {
    double logLambda = first;
    for (int trial = 0;
        trial < SOFTENINGS && drop(now, actions.apply(logLambda)) > CLIFF;
        trial++) {
      logLambda += SOFTENING;
    }
    return logLambda;
  }

  private double drop(Observation now, Action action) {
    return now.trial(action).map(tried -> lastPsnr - tried.distortion().psnrYuv()).orElse(0.0);
  }

  /**
   * Returns the most that leaves some of a link's buffer for its queue, and for a fall in its
   * bandwidth.
   */
  private double queueRoom(Observation now) {
    return now.buffer()
        .map(
            buffer ->
                Math.max(
                    target,
                    buffer.fullnessBits()
                        - KEPT * buffer.sizeBits()
                        - now.queueSeconds() * now.bitrate()))
        .orElse(Double.POSITIVE_INFINITY);
  }

  /** Returns the most that this frame may take, in every second that it will be part of. */
  private double linkRoom() {
    double past = 0;
    double room = Double.POSITIVE_INFINITY;
    for (int back = 0; back <= Math.min(frames, unused.length); back++) {
      past += back == 0 ? 0 : unused[(int) ((frames - back) % unused.length)];
      room = Math.min(room, past + (BURST + (unused.length - back) * (BURST - LEAN)) * target);
    }
    return Math.max(room, LEAN * target);
  }
}
