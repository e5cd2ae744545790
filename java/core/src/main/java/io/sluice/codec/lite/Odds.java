package io.sluice.codec.lite;

import io.sluice.bindings.sluice_h;
import io.sluice.entropy.RangeEncoder;
import java.util.Arrays;

/**
 * Turns a network's logits into probabilities. Each decision of each context has a bias that
 * follows the stream by gradient descent, which absorbs what the network gets wrong on this video.
 */
final class Odds {
  static final int LOGITS = sluice_h.SLUICE_LITE_LOGITS();

  // Logits count in 256ths, biases in 65,536ths, and the table in 64ths up to this many.
  private static final int REACH = 11 * 64;
  private static final char[] SIGMOID = sigmoidTable();

  private final int[] biases;
  private final int rateShift;

  /** Without networks the biases have more to do, so they move faster. */
  Odds(boolean hasNetworks) {
    biases = new int[sluice_h.SLUICE_LITE_CONTEXTS() * LOGITS];
    rateShift = hasNetworks ? 7 : 4;
  }

  private Odds(Odds other) {
    biases = other.biases.clone();
    rateShift = other.rateShift;
  }

  Odds copy() {
    return new Odds(this);
  }

  void setTo(Odds other) {
    System.arraycopy(other.biases, 0, biases, 0, biases.length);
  }

  void reset() {
    Arrays.fill(biases, 0);
  }

  /** Returns the chance that a decision is true. The slot is {@code context * LOGITS + logit}. */
  int probability(int slot, int logit) {
    int step = (logit + (biases[slot] >> 8) + 2) >> 2;
    return SIGMOID[Math.max(-REACH, Math.min(step, REACH)) + REACH];
  }

  void learn(int slot, int probability, boolean outcome) {
    int surprise = (outcome ? RangeEncoder.TOTAL : 0) - probability;
    biases[slot] += (surprise + (1 << (rateShift - 1))) >> rateShift;
  }

  private static char[] sigmoidTable() {
    var table = new char[2 * REACH + 1];
    for (int i = 0; i < table.length; i++) {
      // StrictMath gives the same bits on every machine.
      table[i] = (char) Math.round(RangeEncoder.TOTAL / (1 + StrictMath.exp((REACH - i) / 64.0)));
    }
    return table;
  }
}
