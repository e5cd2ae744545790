package io.sluice.codec.lite;

import io.sluice.entropy.RangeDecoder;
import java.lang.foreign.MemorySegment;

/** Fills in the passes of one frame from its payload. */
final class PassReader {
  private final Pass pass;
  private final Odds odds;
  private final RangeDecoder coder;

  PassReader(Pass pass, Odds odds, MemorySegment payload) {
    this.pass = pass;
    this.odds = odds;
    coder = new RangeDecoder(payload);
  }

  void read(int count) {
    for (int index = 0; index < count; index++) {
      long symbol = pass.get(index);
      int context = Pass.context(symbol);
      int slots = context * Odds.LOGITS;
      int form = Pass.form(symbol);
      int top = form > Pass.LEVEL ? form - 1 : Pass.TOP_RUNG;
      int value = 0;
      while (value < top && decide(index, slots, value)) {
        value++;
      }
      boolean last = false;
      if (form <= Pass.LEVEL && value != 0) {
        int magnitude =
            Pass.rungStart(value)
                + (value == top ? coder.decodeExpGolomb() : coder.decodeRaw(Pass.rawBits(value)));
        value = decide(index, slots, Pass.SIGN_LOGIT) ? -magnitude : magnitude;
        last = form == Pass.LEVEL && decide(index, slots, Pass.lastLogit(magnitude));
      }
      pass.set(index, Pass.symbol(context, form, value, last));
    }
  }

  private boolean decide(int index, int slots, int decision) {
    int probability = odds.probability(slots + decision, pass.logit(index, decision));
    boolean outcome = coder.decodeBit(probability);
    odds.learn(slots + decision, probability, outcome);
    return outcome;
  }
}
