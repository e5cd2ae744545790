package io.sluice.codec.lite;

import io.sluice.entropy.RangeEncoder;
import java.lang.foreign.MemorySegment;

/** Entropy-codes the passes of one frame after another. */
final class PassWriter {
  private static final double TINY = 0x1p-900;

  private final Pass pass;
  private final Odds odds;
  private final RangeEncoder coder = new RangeEncoder();

  // The frame's information content is wholeBits - log2(likelihood).
  private long wholeBits;
  private double likelihood = 1;

  PassWriter(Pass pass, Odds odds) {
    this.pass = pass;
    this.odds = odds;
  }

  void write(int count) {
    for (int index = 0; index < count; index++) {
      long symbol = pass.get(index);
      int slots = Pass.context(symbol) * Odds.LOGITS;
      int form = Pass.form(symbol);
      int value = Pass.value(symbol);
      if (form > Pass.LEVEL) {
        for (int step = 0; step <= Math.min(value, form - 2); step++) {
          decide(index, slots, step, value > step);
        }
      } else {
        writeMagnitude(index, slots, Math.abs(value));
        if (value != 0) {
          decide(index, slots, Pass.SIGN_LOGIT, value < 0);
          if (form == Pass.LEVEL) {
            decide(index, slots, Pass.lastLogit(Math.abs(value)), Pass.last(symbol));
          }
        }
      }
    }
  }

  /** Returns what the model says that the frame's symbols so far should cost. */
  double estimatedBits() {
    return wholeBits - Math.log(likelihood) / Math.log(2);
  }

  /** Ends the frame. The bytes are valid until the next pass. */
  MemorySegment finish() {
    wholeBits = 0;
    likelihood = 1;
    return coder.finish();
  }

  private void writeMagnitude(int index, int slots, int magnitude) {
    int rung = 0;
    while (rung < Pass.TOP_RUNG
        && decide(index, slots, rung, magnitude >= Pass.rungStart(rung + 1))) {
      rung++;
    }
    int rest = magnitude - Pass.rungStart(rung);
    if (rung == Pass.TOP_RUNG) {
      coder.encodeExpGolomb(rest);
      wholeBits += 2L * (31 - Integer.numberOfLeadingZeros(rest + 1)) + 1;
    } else {
      coder.encodeRaw(rest, Pass.rawBits(rung));
      wholeBits += Pass.rawBits(rung);
    }
  }

  private boolean decide(int index, int slots, int decision, boolean outcome) {
    int probability = odds.probability(slots + decision, pass.logit(index, decision));
    coder.encodeBit(outcome, probability);
    odds.learn(slots + decision, probability, outcome);
    likelihood *=
        (outcome ? probability : RangeEncoder.TOTAL - probability) / (double) RangeEncoder.TOTAL;
    if (likelihood < TINY) {
      likelihood /= TINY;
      wholeBits -= Math.getExponent(TINY);
    }
    return outcome;
  }
}
