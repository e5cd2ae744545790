package io.sluice.cli.report;

import java.awt.BasicStroke;
import java.awt.Color;
import java.util.List;

/**
 * How a series is drawn.
 *
 * @param colour as RGB
 * @param bold whether it is among the lines that matter
 * @param dash 0 for a solid line, and higher for ever shorter dashes
 */
record Pen(int colour, boolean bold, int dash) {
  // Okabe and Ito's colours, which stay apart for colour-blind readers, and two more.
  static final int BLUE = 0x0072b2;
  static final int RED = 0xd55e00;
  static final int GREEN = 0x009e73;
  static final int PINK = 0xcc79a7;
  static final int ORANGE = 0xe69f00;
  static final int SKY = 0x56b4e9;
  static final int BLACK = 0x222222;
  static final int GREY = 0x999999;
  static final int PURPLE = 0x6a3d9a;

  private static final List<Integer> ALL =
      List.of(BLUE, RED, GREEN, PINK, ORANGE, SKY, BLACK, GREY, PURPLE);

  /** Returns the pen of a plot's series by its place. */
  static Pen number(int index) {
    return new Pen(ALL.get(index % ALL.size()), false, index / ALL.size());
  }

  Color paint() {
    return new Color(colour);
  }

  BasicStroke stroke() {
    float[] dashes = dash == 0 ? null : new float[] {7f / dash, 4};
    return new BasicStroke(
        bold ? 2.6f : 1.2f, BasicStroke.CAP_ROUND, BasicStroke.JOIN_ROUND, 1, dashes, 0);
  }
}
