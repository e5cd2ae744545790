package io.sluice.control.rule;

import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.video.VideoFormat;
import org.jspecify.annotations.Nullable;

/**
 * The feedback rule. Before each frame it finds the base lambda at which the frames of the budget's
 * window, coded in a {@link Cascade} around that base lambda, would spend just what is left.
 *
 * <p>A picture at scale m takes about the bits that the full one takes at m squared times its
 * lambda. Every lambda in the rule is that full-size equivalent.
 */
public final class FeedbackRule {
  // In a window's last frames the base lambda stays near where it was, or they would collapse.
  private static final int CLOSING_FRAMES = 10;
  private static final double STRICT_SWING = 1.5;
  private static final double LOOSE_SWING = 0.9;
  // They fall further than this only to avoid an overshoot of more than the tolerance.
  private static final double EASY_FALL = 0.5;
  private static final double TOLERANCE = 0.005;
  private static final int TOLERANCE_FRAMES = 100;
  private static final double MAX_RISE = 0.5;
  private static final double BURST_FRAMES = 12;
  private static final double MENDING_SHARE = 0.8;
  private static final double MENDING_GAP = 0.4;

  private final Cascade cascade;
  private final LambdaRange range;
  private final Analyzer analyzer = new Analyzer();
  private final Budget budget;
  private final RateModel model;
  private @Nullable Forecast forecast;
  private double base = Double.NaN;
  private double steadyBase = Double.NaN;
  private double reference;
  private double scale = 1;
  private int framesSeen;

  /** Creates the rule for one video. */
  public FeedbackRule(VideoFormat format, RateHints hints, Cascade cascade) {
    this.cascade = cascade;
    range = hints.lambdaRange();
    budget = new Budget(format.frameRate().value());
    model = new RateModel(format.pixels(), hints.usualLambdas());
  }

  /**
   * What the rule makes of a frame, before anyone departs from it.
   *
   * @param frame how hard the frame is
   * @param usualChange the running mean of the frames' inter costs
   * @param window the budget
   * @param base the log lambda that offsets are counted from
   * @param offset the cascade's offset for this frame
   * @param reference the log lambda that the references match
   * @param bits the frame's predicted size
   * @param dependents frames after this one, up to the next intra frame or the video's end
   */
  public record Proposal(
      Complexity frame,
      CostCurve usualChange,
      Budget.Window window,
      double base,
      double offset,
      double reference,
      double bits,
      long dependents) {}

  /** Returns the analyzer, which has seen the frame last proposed for. */
  public Analyzer analyzer() {
    return analyzer;
  }

  /** Returns the rate model. */
  public RateModel model() {
    return model;
  }

  /** Looks at the next frame. Call it once a frame, and then {@link #decide}. */
  public Proposal propose(Observation now) {
    Complexity frame = analyzer.analyze(now.source().y());
    Budget.Window window = budget.open(now);
    CostCurve usual = frame.inter();
    if (forecast != null && framesSeen > 1) {
      double rate = Math.max(1.0 / framesSeen, 0.1);
      usual = forecast.usualChange().following(usual, forecast.frame().inter(), rate);
    }
    framesSeen = frame.blank() ? 0 : Math.min(framesSeen + 1, 1000);
    if (window.retargeted() || framesSeen <= 4) {
      steadyBase = Double.NaN;
    }
    forecast = new Forecast(model, cascade, range, now, frame, usual, window, reference);
    double solved = solve(forecast, now, 0, scale);
    if (framesSeen == 2 && now.gopPosition() == 1) {
      // The first frame's base lambda was a guess, made before any motion was seen. Where the video
      // turns
      // out to afford a better picture, the second frame supplies it.
      double mending = MENDING_SHARE * cascade.offset(0, forecast.dependents());
      if (solved + mending > reference + MENDING_GAP) {
        forecast.promote(mending);
        solved = solve(forecast, now, 0, scale);
      }
    }
    double offset = forecast.offset();
    double bits = forecast.firstBits(solved + offset, scale);
    return new Proposal(
        frame, usual, window, solved, offset, reference, bits, forecast.dependents());
  }

  /**
   * Turns the proposal into an action. The base lambda is solved again around the departure, so
   * whatever this frame takes beyond the cascade comes out of the whole window.
   *
   * @param departure what to add to the cascade's offset for this frame
   * @param newScale the frame's scale, which the frames after it are expected to keep
   */
  public Action decide(Observation now, double departure, double newScale) {
    Forecast ahead = pending();
    scale = newScale;
    base = solve(ahead, now, departure, scale);
    if (Double.isNaN(steadyBase)) {
      steadyBase = base;
    } else if (ahead.window().frames() > CLOSING_FRAMES) {
      steadyBase += 0.25 * (base - steadyBase);
    }
    double offset = ahead.offset() + departure;
    double owed = ahead.total(base, departure, scale) - Math.max(ahead.window().bits(), 0);
    if (now.type() == FrameType.PREDICTED && owed > 2 * now.targetBitsPerFrame()) {
      // The base lambda may fall no further, but a key frame is a luxury.
      offset = Math.min(offset, 0);
    }
    double logLambda = ahead.codable(base + offset, scale);
    double least = BufferRoom.leastBits(now, budget.balance());
    for (int step = 0; step < 10 && ahead.firstBits(logLambda, scale) < least; step++) {
      logLambda = ahead.codable(logLambda + 0.1, scale);
    }
    double lowest = ahead.codable(Double.NEGATIVE_INFINITY, scale);
    double most = BufferRoom.mostBits(now);
    if (now.type() == FrameType.PREDICTED) {
      most = Math.min(most, BURST_FRAMES * now.targetBitsPerFrame());
    }
    while (logLambda > lowest && ahead.firstBits(logLambda, scale) > most) {
      logLambda -= 0.1;
    }
    return new Action(range.clamp(Math.exp(logLambda) / (scale * scale)), scale);
  }

  /** Learns what became of the frame. */
  public void observe(Outcome outcome) {
    Complexity frame = pending().frame();
    boolean intra = outcome.type() == FrameType.INTRA;
    budget.spend(outcome.bits(), intra);
    if (outcome.repeated()) {
      return;
    }
    // At the planned scale: where a user has fixed another, the model's factors take that up.
    double logLambda = Math.log(outcome.action().lambda() * scale * scale);
    if (!frame.blank() && intra) {
      model.learnIntra(frame.intra(), logLambda, outcome.bits());
    } else if (!frame.blank()) {
      model.learnPredicted(frame, logLambda, reference, outcome.bits());
    }
    reference = intra ? logLambda : RateModel.referenceAfter(reference, logLambda);
  }

  private Forecast pending() {
    if (forecast == null) {
      throw new IllegalStateException("no frame has been planned");
    }
    return forecast;
  }

  private double solve(Forecast ahead, Observation now, double departure, double atScale) {
    double typical = model.typicalBase(now.targetBitsPerFrame());
    double low = Math.log(range.min() * atScale * atScale) - cascade.intra();
    double high = Math.log(range.max());
    if (ahead.frame().blank()) {
      return Math.clamp(typical, low, high);
    }
    double guess = Double.isNaN(base) ? typical : base;
    double bits = ahead.window().bits();
    if (!Double.isNaN(steadyBase)) {
      high = Math.clamp(base + MAX_RISE, low, high);
      if (ahead.window().frames() <= CLOSING_FRAMES) {
        double swing = ahead.window().strict() ? STRICT_SWING : LOOSE_SWING;
        high = Math.clamp(steadyBase + swing, low, high);
        low = Math.clamp(steadyBase - swing, low, high);
        double slack =
            TOLERANCE * Math.min(now.index(), TOLERANCE_FRAMES) * now.targetBitsPerFrame();
        double easy = Math.clamp(steadyBase - EASY_FALL, low, high);
        low = ahead.baseThatFits(bits + slack, easy, low, easy, departure, atScale);
      }
    }
    return ahead.baseThatFits(bits, guess, low, high, departure, atScale);
  }
}
