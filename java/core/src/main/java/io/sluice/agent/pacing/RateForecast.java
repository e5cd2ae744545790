package io.sluice.agent.pacing;

import io.sluice.agent.nn.Inputs;
import io.sluice.agent.nn.Mlp;
import io.sluice.agent.nn.Rows;
import io.sluice.control.Observation;
import io.sluice.control.rule.Budget;
import io.sluice.control.rule.Cascade;
import io.sluice.lookahead.FrameAnalysis;
import io.sluice.lookahead.Outlook;
import java.lang.foreign.Arena;
import java.util.stream.IntStream;

/**
 * Predicts the bits that the policy will spend on the coming frames at a base lambda. A network
 * corrects the analysis's rough costs. It is trained beside the policy, so it knows the policy's
 * offsets without being told them.
 */
public final class RateForecast {
  /** What the network is given of a frame. */
  public static final int INPUTS = Place.INPUTS + 20;

  /** The bytes around a payload, which the network leaves out. */
  public static final double OVERHEAD_BITS = 64;

  private static final int HIDDEN = 48;
  private static final int TELLING_AGE = 4;
  private static final double MOST_CORRECTION = 3;

  private final Mlp network;
  private final Outlook outlook;
  private final Cascade cascade;
  private final double shift;
  private final Rows rows;
  private Reference reference = new Reference(Double.NaN, 0);
  private Place current = Place.START;

  /**
   * What a frame inherits.
   *
   * @param base that its references were coded at
   * @param backlog the fading sum of the changes since the intra frame, in bits per pixel. Frames
   *     at a low lambda leave some uncoded, which the next one at a high lambda pays for
   */
  private record Reference(double base, double backlog) {}

  /** Takes how far the codec's log lambdas lie above lite's. */
  public RateForecast(Mlp network, Outlook outlook, Cascade cascade, double shift, Arena arena) {
    this.network = network;
    this.outlook = outlook;
    this.cascade = cascade;
    this.shift = shift;
    rows = new Rows(arena, Budget.MAX_FRAMES, INPUTS, "cpu");
  }

  /** Returns a network of zeros, which corrects nothing. */
  public static Mlp newNetwork() {
    return new Mlp(INPUTS, HIDDEN, 1);
  }

  /** Moves the outlook on to the observed frame, and returns its place. Call it once a frame. */
  public Place enter(Observation now) {
    outlook.advance(now);
    current = current.next(now, 0, outlook, cascade);
    return current;
  }

  /**
   * Describes the frames from the observed one on, each at its base lambda, in {@link #rows}.
   *
   * @return the rough bits of each, which the exponential of the network's output multiplies
   */
  public double[] describe(Observation now, double[] bases) {
    var rough = new double[bases.length];
    Reference before = reference;
    Place place = current;
    for (int ahead = 0; ahead < bases.length; ahead++) {
      place = ahead == 0 ? place : place.next(now, ahead, outlook, cascade);
      double base = bases[ahead];
      rough[ahead] =
          describe(
              ahead,
              place,
              base - shift,
              place.isIntra() ? 0 : base - before.base(),
              before.backlog());
      before = referenceAfter(ahead, place.isIntra(), before, base);
    }
    return rough;
  }

  /**
   * Tells whether a frame is not seen, and is simply taken to be like its scene so far. The network
   * does not learn from those: it would pull every scene toward the mean of all, by an error that
   * no feedback could see.
   */
  public boolean isExtrapolated(int ahead) {
    return ahead > outlook.reach() && outlook.at(ahead).age() >= TELLING_AGE;
  }

  /** Returns the network's inputs, a row for each frame that was last described. */
  public Rows rows() {
    return rows;
  }

  /** Notes the base lambda that the observed frame was in effect coded at. */
  public void advance(boolean intra, double base) {
    reference = referenceAfter(0, intra, reference, base);
  }

  /** Returns the payload bits of the frames from the observed one on, each at its base lambda. */
  double[] bits(Observation now, double[] bases) {
    int frames = bases.length;
    double[] bits = describe(now, bases);
    rows.choose(IntStream.range(0, frames).toArray());
    float[] corrections = network.forward(rows);
    for (int i = 0; i < frames; i++) {
      bits[i] *= Math.exp(Math.clamp(corrections[i], -MOST_CORRECTION, MOST_CORRECTION));
    }
    return bits;
  }

  Outlook outlook() {
    return outlook;
  }

  private Reference referenceAfter(int ahead, boolean intra, Reference before, double base) {
    if (intra) {
      return new Reference(base, 0);
    }
    FrameAnalysis own = outlook.sample(ahead).own();
    double kept = base > before.base() ? 0.3 : own.survival(base - shift + 1);
    return new Reference(
        base + kept * (before.base() - base),
        0.8 * before.backlog() + Math.exp(own.interLogCost(base - shift + 3)));
  }

  private double describe(int ahead, Place place, double base, double rise, double backlog) {
    Outlook.View view = place.isIntra() ? outlook.at(ahead) : outlook.sample(ahead);
    int unseen = Math.max(0, ahead - outlook.reach());
    FrameAnalysis own = view.own();
    // What the frames just after it are like says how much the policy will spend on it.
    FrameAnalysis around = outlook.at(ahead + 6).usual();
    double texture = own.intraLogCost(base + 2);
    double change = own.interLogCost(base + 2);
    var inputs = new Inputs(INPUTS);
    place.addTo(inputs);
    inputs.add((base - 6.5) / 1.5);
    inputs.add(rise);
    inputs.addFrames(isExtrapolated(ahead) ? 0 : unseen);
    inputs.addFrames(Math.min(outlook.reach(), place.dependents()));
    inputs.add(view.opens());
    inputs.add(2.0 / (1 + outlook.at(Math.min(ahead, outlook.reach())).age()));
    inputs.add((texture + 2) / 1.2);
    inputs.add(2 * (texture - own.intraLogCost(base)) - 2);
    inputs.add(2 * (own.intraLogCost(base + 4) - texture) - 2);
    inputs.add(3 * view.trend(base + 2));
    inputs.add(change - texture + 1.5);
    inputs.add(change - own.interLogCost(base) - 1.5);
    inputs.add(own.interLogCost(base + 4) - change - 1.5);
    inputs.add(view.usual().interLogCost(base + 2) - texture + 1.5);
    inputs.add(around.interLogCost(base + 2) - texture + 1.5);
    inputs.add(Math.log(1.01 - own.survival(base + 1)) + 1.8);
    inputs.add(Math.log(1.01 - around.survival(base + 1)) + 1.8);
    inputs.add(Math.log1p(own.motion()) - 1);
    inputs.add(Math.log(backlog / 5 + 0.001) - texture + 1);
    inputs.add(Math.log(1.01 - outlook.sample(ahead + 1).own().survival(base + 1)) + 1.8);
    inputs.writeTo(rows, ahead);

    double logLambda = base + place.offset() + 1;
    double whole = Math.exp(own.intraLogCost(logLambda));
    // A frame that is better than its references also pays for the detail that they lack.
    double lacking = 1 - Math.exp(-0.35 * Math.max(rise + place.offset() / 4, 0));
    double perPixel =
        place.isIntra() ? whole : Math.exp(own.interLogCost(logLambda)) + lacking * whole;
    return perPixel * outlook.grid().width() * outlook.grid().height();
  }
}
