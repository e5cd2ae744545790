package io.sluice.agent.stored;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.agent.nn.Inputs;
import io.sluice.agent.nn.Row;
import io.sluice.codec.Codec;
import io.sluice.codec.FrameType;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.lookahead.FrameAnalysis;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/**
 * What a paced policy sees: the frame's place, what it and its dependent frames are like, and how
 * the last frames came out. Nothing depends on the picture's size. Lambdas are logarithms on lite's
 * scale.
 */
final class PacedState {
  private static final int NEAR_FRAMES = 24;

  private final Outlook outlook;
  private final int pixels;
  private final MemorySegment codecMeans;
  // The newest first.
  private final double[] lastLambdas = new double[2];
  private final double[] lastChanges = new double[2];
  private long frames;
  private double reference;
  private int sinceRefined;
  private double lastBits = 1;
  private double lastPsnr;
  private double meanPsnr;
  private double lowPsnr;
  private double intraPsnr;
  private double inherited = 0.5;

  PacedState(Outlook outlook, int pixels, Arena arena) {
    this.outlook = outlook;
    this.pixels = pixels;
    codecMeans = arena.allocate(JAVA_FLOAT, Codec.FEATURE_MAPS);
  }

  Inputs describe(Observation now, Place place, double base, OffsetMap map) {
    var state = new Inputs(Row.STATE);
    place.addTo(state);
    state.add((base - 6.5) / 1.5);
    state.add(3 * outlook.at(0).trend(base + 2));
    state.addFrames(Math.min(outlook.reach(), place.dependents()));
    state.add(outlook.reach() > 0);
    addContent(state, base);
    for (int part = 0; part < OffsetMap.PARTS; part++) {
      state.add(1.5 * map.mean(part) - 1.5);
      state.add(3 * map.spread(part) - 1);
    }
    addHistory(state, now, base);
    return state;
  }

  void observe(Outcome outcome, double logLambda) {
    double psnr = outcome.distortion().psnrYuv();
    boolean intra = outcome.type() == FrameType.INTRA;
    double survival = intra ? 0 : outlook.at(0).own().survival(logLambda + 1);
    double fall = lastLambdas[0] - logLambda;
    if (!intra && fall > 0.3) {
      // Quality that outlives a fall in lambda was inherited.
      inherited += 0.25 * (1 - Math.clamp((lastPsnr - psnr) / (2.5 * fall), -0.5, 1.5) - inherited);
    }
    sinceRefined = intra || logLambda > reference ? 0 : sinceRefined + 1;
    reference =
        intra ? logLambda : Math.max(logLambda, logLambda + survival * (reference - logLambda));
    intraPsnr = intra ? psnr : intraPsnr;
    meanPsnr += Math.max(1.0 / (double) (frames + 1), 0.04) * (psnr - meanPsnr);
    // The worst frame is slowly forgotten, as a long video moves on to other scenes.
    lowPsnr = frames == 0 ? psnr : Math.min(psnr, lowPsnr + 0.01);
    lastPsnr = psnr;
    lastBits = (double) outcome.bits();
    lastLambdas[1] = frames == 0 ? logLambda : lastLambdas[0];
    lastLambdas[0] = logLambda;
    frames++;
  }

  private void addContent(Inputs state, double base) {
    Outlook.View now = outlook.at(0);
    FrameAnalysis own = now.own();
    FrameAnalysis next = outlook.at(1).own();
    FrameAnalysis later = outlook.at(NEAR_FRAMES / 2).usual();
    double texture = own.intraLogCost(base + 1);
    double usual = now.usual().interLogCost(base + 2);
    double change = now.opens() ? 0 : own.interLogCost(base + 2) - usual;
    state.add(now.opens());
    state.add(2.0 / (1 + now.age()));
    state.add((texture + 2.5) / 1.2);
    state.add(2 * (own.intraLogCost(base + 3) - texture) - 2);
    state.add(usual - texture + 1);
    state.add(now.usual().interLogCost(base + 4) - usual - 1.5);
    state.add(change);
    state.add(lastChanges[0]);
    state.add(lastChanges[1]);
    state.add(next.interLogCost(base + 2) - usual);
    state.add(outlook.at(2).own().interLogCost(base + 2) - usual);
    state.add(later.interLogCost(base + 2) - usual);
    state.add(outlook.at(outlook.reach()).usual().interLogCost(base + 2) - usual);
    state.add(now.opens() ? 0 : logLoss(own.survival(base + 1)));
    state.add(logLoss(next.survival(base + 1)));
    state.add(logLoss(later.survival(base + 1)));
    state.add(logLoss(later.survival(base + 3)));
    state.add(Math.log1p(later.motion()) - 1);
    int toCut = 1;
    while (toCut < NEAR_FRAMES && !outlook.at(toCut).opens()) {
      toCut++;
    }
    state.add(2 * Math.exp(-toCut / 6.0));
    lastChanges[1] = lastChanges[0];
    lastChanges[0] = change;
  }

  private void addHistory(Inputs state, Observation now, double base) {
    double known = frames == 0 ? 0 : 1;
    state.add(known * (reference - base - 1));
    state.add(known * (lastLambdas[0] - base));
    state.add(known * (lastLambdas[1] - base));
    state.addFrames(sinceRefined);
    // The last frame's distortion at the base lambda's price, and its bits, against the usual cost.
    double usual = outlook.at(0).usual().interLogCost(base + 2);
    state.add(known * (base - lastPsnr * Math.log(10) / 10 + 2.5));
    state.add(known * (Math.log(lastBits / pixels) - usual) / 1.5);
    state.add((lastPsnr - meanPsnr) / 1.5);
    state.add((lastPsnr - lowPsnr) / 2);
    state.add((intraPsnr - lastPsnr) / 3);
    state.add(4 * inherited - 2.5);
    now.codecFeatures(1, 1, codecMeans);
    for (float mean : codecMeans.toArray(JAVA_FLOAT)) {
      state.add(3 * Math.sqrt(Math.max(mean, 0)) - 1.5);
    }
  }

  private static double logLoss(double survival) {
    return Math.log(1.01 - survival) + 1.8;
  }
}
