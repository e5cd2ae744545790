package io.sluice.cli.report;

import java.awt.Graphics2D;
import java.awt.geom.Rectangle2D;
import java.text.NumberFormat;
import java.util.ArrayList;
import java.util.List;
import org.jfree.chart.axis.AxisState;
import org.jfree.chart.axis.LogAxis;
import org.jfree.chart.axis.NumberTick;
import org.jfree.chart.ui.RectangleEdge;
import org.jfree.chart.ui.TextAnchor;

/**
 * A logarithmic axis with ticks at round numbers; JFreeChart's own fall at 10^2.35 and the like.
 */
final class RoundLogAxis extends LogAxis {
  private static final long serialVersionUID = 1;

  private final NumberFormat numbers;

  RoundLogAxis(String label, NumberFormat numbers) {
    super(label);
    this.numbers = numbers;
  }

  @Override
  public List<NumberTick> refreshTicks(
      Graphics2D graphics, AxisState state, Rectangle2D area, RectangleEdge edge) {
    double decades = Math.log10(getUpperBound() / getLowerBound());
    double[] steps = {1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8};
    if (decades > 3) {
      steps = new double[] {1};
    } else if (decades > 1) {
      steps = new double[] {1, 2, 5};
    }
    var anchor =
        RectangleEdge.isTopOrBottom(edge) ? TextAnchor.TOP_CENTER : TextAnchor.CENTER_RIGHT;
    var ticks = new ArrayList<NumberTick>();
    int first = (int) Math.floor(Math.log10(getLowerBound()));
    for (int power = first; power <= Math.log10(getUpperBound()); power++) {
      for (double step : steps) {
        double value = step * Math.pow(10, power);
        if (getRange().contains(value)) {
          ticks.add(new NumberTick(value, numbers.format(value), anchor, TextAnchor.CENTER, 0));
        }
      }
    }
    return ticks;
  }
}
