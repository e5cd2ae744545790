package io.sluice.video;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.regex.Pattern;

/**
 * A positive fraction, such as a frame rate of 30000/1001.
 *
 * @param numerator above zero
 * @param denominator above zero
 */
public record Ratio(int numerator, int denominator) {
  private static final Pattern FRACTION = Pattern.compile("(\\d{1,10})[/:](\\d{1,10})");
  private static final Pattern DECIMAL = Pattern.compile("\\d{1,6}(\\.\\d{0,20})?|\\.\\d{1,20}");

  /** Checks both terms. */
  public Ratio {
    if (numerator < 1 || denominator < 1) {
      throw new IllegalArgumentException(numerator + "/" + denominator + " is not above zero");
    }
  }

  /**
   * Reads a frame rate such as {@code 25}, {@code 12.5} or {@code 30000/1001}. The roundings of
   * NTSC's rates, such as {@code 29.97} and {@code 23.976}, stand for the exact fractions.
   *
   * @throws IllegalArgumentException if the text is none of these
   */
  public static Ratio parseFrameRate(String text) {
    var fraction = FRACTION.matcher(text);
    if (fraction.matches()) {
      return reduced(new BigInteger(fraction.group(1)), new BigInteger(fraction.group(2)));
    }
    if (!DECIMAL.matcher(text).matches()) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a frame rate such as 25, 29.97 or 30000/1001");
    }
    var decimal = new BigDecimal(text);
    for (int nominal : new int[] {15, 24, 30, 48, 60, 120, 240}) {
      if (Math.abs(decimal.doubleValue() - nominal / 1.001) < 0.005) {
        return new Ratio(nominal * 1000, 1001);
      }
    }
    return reduced(
        BigInteger.valueOf(Math.round(decimal.doubleValue() * 1000)), BigInteger.valueOf(1000));
  }

  /** Returns a fraction in its lowest terms, rounded if those have more than 31 bits. */
  public static Ratio nearest(long numerator, long denominator) {
    long divisor =
        Math.max(BigInteger.valueOf(numerator).gcd(BigInteger.valueOf(denominator)).longValue(), 1);
    int surplus =
        Math.max(0, 33 - Long.numberOfLeadingZeros(Math.max(numerator, denominator) / divisor));
    return new Ratio(
        (int) Math.max(numerator / divisor >> surplus, 1),
        (int) Math.max(denominator / divisor >> surplus, 1));
  }

  private static Ratio reduced(BigInteger numerator, BigInteger denominator) {
    var divisor = numerator.gcd(denominator).max(BigInteger.ONE);
    var top = numerator.divide(divisor);
    var bottom = denominator.divide(divisor);
    if (top.bitLength() > 31 || bottom.bitLength() > 31) {
      throw new IllegalArgumentException(numerator + "/" + denominator + " has too many digits");
    }
    return new Ratio(top.intValue(), bottom.intValue());
  }

  /** Returns the quotient. */
  public double value() {
    return (double) numerator / denominator;
  }

  /** Returns {@code 25} or {@code 30000/1001}. */
  @Override
  public String toString() {
    return denominator == 1 ? Integer.toString(numerator) : numerator + "/" + denominator;
  }
}
