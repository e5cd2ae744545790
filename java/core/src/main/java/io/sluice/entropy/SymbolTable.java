package io.sluice.entropy;

import static io.sluice.entropy.RangeEncoder.PROBABILITY_BITS;
import static io.sluice.entropy.RangeEncoder.TOTAL;

import java.util.Arrays;

/** A distribution over whole numbers. The likely ones have a place; any other is escaped. */
public final class SymbolTable {
  // A place costs every other symbol a 65,536th, which one rarer than this would not repay.
  private static final double NEGLIGIBLE = 0.25 / TOTAL;
  private static final int MAX_PLACES = TOTAL / 8;

  private final int lowest;
  // Where each place starts, then the escape, then the end.
  private final int[] starts;
  private final float[] bits;

  /**
   * Makes a table in which every number can be coded, whatever the probabilities are.
   *
   * @param first the number that the first probability is for
   * @param probabilities of consecutive numbers; what they leave of 1 goes to the escape
   */
  public SymbolTable(int first, double[] probabilities) {
    if (probabilities.length == 0 || probabilities.length > MAX_PLACES) {
      throw new IllegalArgumentException("a table cannot have " + probabilities.length + " places");
    }
    double[] clean = Arrays.stream(probabilities).map(p -> p > 0 ? Math.min(p, 1) : 0).toArray();
    int from = 0;
    int to = clean.length;
    while (to - from > 1 && clean[from] < NEGLIGIBLE) {
      from++;
    }
    while (to - from > 1 && clean[to - 1] < NEGLIGIBLE) {
      to--;
    }
    int places = to - from;
    var below = new double[places + 1];
    for (int i = 0; i < places; i++) {
      below[i + 1] = below[i] + clean[from + i];
    }
    double share = (TOTAL - places - 1) / Math.max(below[places], 1);
    lowest = first + from;
    starts = new int[places + 2];
    for (int i = 0; i <= places; i++) {
      starts[i] = i + (int) Math.round(below[i] * share);
    }
    starts[places + 1] = TOTAL;
    bits = new float[places + 1];
    for (int i = 0; i <= places; i++) {
      bits[i] = (float) (PROBABILITY_BITS - Math.log(starts[i + 1] - starts[i]) / Math.log(2));
    }
  }

  /** Codes a number within 2<sup>29</sup> of the table, and returns its information in bits. */
  public double encode(RangeEncoder encoder, int symbol) {
    int escape = bits.length - 1;
    int offset = symbol - lowest;
    int place = offset >= 0 && offset < escape ? offset : escape;
    encoder.encode(starts[place], starts[place + 1] - starts[place]);
    if (place < escape) {
      return bits[place];
    }
    int beyond = offset < 0 ? -offset - 1 : offset - escape;
    encoder.encodeRaw(offset < 0 ? 1 : 0, 1);
    encoder.encodeExpGolomb(beyond);
    return bits[escape] + 2.0 * (Integer.SIZE - Integer.numberOfLeadingZeros(beyond + 1));
  }

  /** Reads a number. */
  public int decode(RangeDecoder decoder) {
    int found = Arrays.binarySearch(starts, decoder.peek());
    int place = found >= 0 ? found : -found - 2;
    decoder.consume(starts[place], starts[place + 1] - starts[place]);
    if (place < bits.length - 1) {
      return lowest + place;
    }
    boolean under = decoder.decodeRaw(1) == 1;
    int beyond = decoder.decodeExpGolomb();
    return under ? lowest - 1 - beyond : lowest + place + beyond;
  }
}
