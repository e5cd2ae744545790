package io.sluice.agent.stored;

import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.agent.policy.Picture;
import io.sluice.codec.Codec;
import io.sluice.codec.FrameType;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.rule.Budget;
import io.sluice.control.rule.Complexity;
import io.sluice.control.rule.CostCurve;
import io.sluice.control.rule.FeedbackRule;
import io.sluice.control.rule.RateModel;

/**
 * The numbers that the actor sees beside the embedding, each scaled to about one. The first eight
 * are the paper's. The rest are the feedback rule's view and the video's recent history, and are
 * given only to a policy that steers around that rule. None depends on the picture's size.
 */
final class AuxiliaryState {
  private static final double LIMIT = 4;
  private static final double USUAL_LOG_LAMBDA = 6.5;
  private static final int FAR_FRAMES = 128;

  private final int pixels;
  private final Rows row;
  private final double[] codecMeans = new double[Codec.FEATURE_MAPS];
  private int column;
  private long frames;
  private long predictedFrames;
  private boolean lastWasPredicted;
  private double lastLogLambda = USUAL_LOG_LAMBDA;
  private double lastScale = 1;
  private double lastPsnr = 35;
  private double meanPsnr = 35;
  private double lowPsnr = 35;
  private double intraPsnr = 35;
  private double meanBase;
  private double motion;
  private double still;
  private double psnrLost = 0.2;
  private double lambdaLost = 0.4;

  AuxiliaryState(int pixels, Rows row) {
    this.pixels = pixels;
    this.row = row;
  }

  /** Writes the paper's part of the state. */
  void writeBasics(Observation now, Budget.Window window) {
    column = Row.EMBEDDING;
    double target = now.targetBitsPerFrame();
    put(logFrames(now.gopPosition()));
    put(Math.log(Math.max(window.bits() / (window.frames() * target), 0.05)));
    put((Math.log(target / pixels) + 3) / 1.5);
    put((lastLogLambda - USUAL_LOG_LAMBDA) / 2);
    put(4 * (1 - lastScale));
    put(logFrames(window.frames()));
    put(now.gopPosition() == 1);
    put(now.type() == FrameType.INTRA);
  }

  /** Writes the rest, after {@link #writeBasics}. */
  void writeDetails(
      Observation now, FeedbackRule.Proposal proposal, RateModel model, Picture picture) {
    writeTiming(now, proposal);
    writeRule(now, proposal);
    writeContent(proposal, model, picture);
    put((lastPsnr - 35) / 6);
    put(lastPsnr - meanPsnr);
    put((lastPsnr - lowPsnr) / 2);
    put((intraPsnr - lastPsnr) / 3);
    // Quality that survives a fall in lambda was inherited.
    put(2 * psnrLost / lambdaLost - 1);
    put(now.buffer().map(b -> 2 * (1 - b.fullnessBits() / b.sizeBits())).orElse(0.0));
    put(now.buffer().map(b -> 12 * now.targetBitsPerFrame() / b.sizeBits()).orElse(0.0));
    if (column != Row.STATE) {
      throw new IllegalStateException("the state has " + column + " values, not " + Row.STATE);
    }
  }

  void observe(Outcome outcome) {
    double psnr = outcome.distortion().psnrYuv();
    double logLambda = Math.log(outcome.action().lambda() * Math.pow(outcome.action().scale(), 2));
    lastWasPredicted = outcome.type() == FrameType.PREDICTED;
    if (!lastWasPredicted) {
      intraPsnr = psnr;
    } else if (logLambda < lastLogLambda - 0.3) {
      psnrLost = 0.8 * psnrLost + Math.clamp(lastPsnr - psnr, -1, 4);
      lambdaLost = 0.8 * lambdaLost + lastLogLambda - logLambda;
    }
    meanPsnr += Math.max(1.0 / (frames + 1), 0.15) * (psnr - meanPsnr);
    // The worst frame is slowly forgotten, as a long video moves on to other scenes.
    lowPsnr = frames == 0 ? psnr : Math.min(psnr, lowPsnr + 0.01);
    lastPsnr = psnr;
    lastLogLambda = logLambda;
    lastScale = outcome.action().scale();
    frames++;
  }

  private void writeTiming(Observation now, FeedbackRule.Proposal proposal) {
    Budget.Window window = proposal.window();
    boolean last = now.remainingFrames().orElse(Long.MAX_VALUE) <= window.frames();
    put(frames == 0);
    put(logFrames(Math.min(frames, 64)));
    put(logFrames(now.gopLength()));
    put(logFrames(proposal.dependents()));
    put(2 * Math.exp(-proposal.dependents() / 3.0));
    put(2 * Math.exp(-proposal.dependents() / 12.0));
    put(2 * Math.exp(-window.frames() / 6.0));
    put(window.strict());
    put(window.strict() && !last);
    for (int period = 2; period <= 16; period *= 2) {
      put(now.gopPosition() % period == 0);
    }
    put(now.gopPosition() % 4 == 1);
  }

  private void writeRule(Observation now, FeedbackRule.Proposal proposal) {
    double base = proposal.base();
    boolean first = frames == 0;
    meanBase += Math.max(1.0 / (frames + 1), 0.08) * (base - meanBase);
    put((base - USUAL_LOG_LAMBDA) / 2);
    put(2 * (base - meanBase));
    put(proposal.offset());
    put(first ? 0 : base + proposal.offset() - proposal.reference());
    put(first ? 0 : lastLogLambda - base);
    put(Math.log(proposal.bits() / now.targetBitsPerFrame()));
  }

  private void writeContent(FeedbackRule.Proposal proposal, RateModel model, Picture picture) {
    Complexity frame = proposal.frame();
    CostCurve usual = proposal.usualChange();
    double base = proposal.base();
    double texture = frame.intra().logCost(base + 1);
    put((texture + 2) / 1.5);
    put(frame.intra().logCost(base + 2) - frame.intra().logCost(base - 1) - 1.5);
    put(usual.logCost(base + 1) - texture + 2);
    put(usual.logCost(base + 3) - frame.intra().logCost(base + 3) + 2);
    put(frame.inter().logCost(base + 2) - usual.logCost(base + 2));
    put(Math.log(model.intraFactor()));
    put(Math.log(model.predictedFactor()));
    double steadyBits = model.predictedBits(frame.intra(), usual, base, base);
    put(Math.log(steadyBits / model.intraBits(frame.intra(), base)) + 2);

    double rate = Math.max(1.0 / Math.max(frames, 1), 0.2);
    motion += rate * (Math.log1p(frame.motion()) - motion);
    still += rate * (frame.still() - still);
    put(motion);
    put(2 * still);
    predictedFrames += lastWasPredicted ? 1 : 0;
    for (int map = 0; map < codecMeans.length; map++) {
      if (lastWasPredicted) {
        codecMeans[map] +=
            Math.max(1.0 / predictedFrames, 0.15) * (picture.codecMean(map) - codecMeans[map]);
      }
      put(3 * codecMeans[map]);
    }
    put(frame.inter().logCost(base + 1) - texture + 2);
  }

  private static double logFrames(long count) {
    return Math.log1p((double) Math.min(count, FAR_FRAMES)) / 1.5 - 2;
  }

  private void put(boolean flag) {
    put(flag ? 1.0 : 0.0);
  }

  private void put(double value) {
    row.set(0, column++, Math.clamp(value, -LIMIT, LIMIT));
  }
}
