package io.sluice.cli.report;

import io.sluice.SluiceException;
import java.awt.Color;
import java.awt.Font;
import java.awt.geom.Ellipse2D;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.jfree.chart.ChartUtils;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.axis.ValueAxis;
import org.jfree.chart.labels.ItemLabelAnchor;
import org.jfree.chart.labels.ItemLabelPosition;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.XYLineAndShapeRenderer;
import org.jfree.chart.renderer.xy.XYStepRenderer;
import org.jfree.chart.ui.RectangleInsets;
import org.jfree.chart.ui.TextAnchor;
import org.jfree.data.Range;
import org.jfree.data.xy.DefaultXYDataset;
import org.jspecify.annotations.Nullable;

/** One plot of named series. A value that is not finite leaves a gap. */
public final class Chart {
  private static final int WIDTH = 560;
  private static final int HEIGHT = 340;
  private static final int PIXELS_PER_POINT = 2;
  private static final double NOTE_MARGIN = 0.15;

  private enum Style {
    LINE,
    STEPS,
    MARKERS
  }

  private record Series(
      String name, double[] x, double[] y, Style style, Pen pen, List<String> notes) {}

  private final String title;
  private final String labelX;
  private final String labelY;
  private final List<Series> series = new ArrayList<>();
  private boolean logX;
  private boolean logY;
  private @Nullable Range rangeY;

  private Chart(String title, String labelX, String labelY) {
    this.title = title;
    this.labelX = labelX;
    this.labelY = labelY;
  }

  /** Starts an empty plot. */
  public static Chart of(String title, String labelX, String labelY) {
    return new Chart(title, labelX, labelY);
  }

  /** Adds a line. */
  public Chart line(String name, double[] x, double[] y) {
    return add(name, x, y, Style.LINE);
  }

  /** Adds a line that holds each value until the next. */
  public Chart steps(String name, double[] x, double[] y) {
    return add(name, x, y, Style.STEPS);
  }

  /** Adds a line with a dot at each point. */
  public Chart markers(String name, double[] x, double[] y) {
    return add(name, x, y, Style.MARKERS);
  }

  /** Draws the last series with this pen, in place of the next free one. */
  Chart with(Pen pen) {
    Series last = series.removeLast();
    series.add(new Series(last.name(), last.x(), last.y(), last.style(), pen, last.notes()));
    return this;
  }

  /** Writes a word beside each point of the last series. */
  Chart noting(List<String> notes) {
    series.getLast().notes().addAll(notes);
    return this;
  }

  /** Makes the horizontal axis logarithmic. */
  public Chart logX() {
    logX = true;
    return this;
  }

  /** Makes the vertical axis logarithmic. */
  public Chart logY() {
    logY = true;
    return this;
  }

  /** Fixes the span of the vertical axis, which otherwise fits the values. */
  public Chart spanY(double low, double high) {
    rangeY = new Range(low, high);
    return this;
  }

  /** Draws the plot. */
  public byte[] png() {
    try {
      return encode(
          draw()
              .createBufferedImage(
                  WIDTH * PIXELS_PER_POINT, HEIGHT * PIXELS_PER_POINT, WIDTH, HEIGHT, null));
    } catch (LinkageError | InternalError e) {
      // How Java 2D reports a machine without fonts, as servers and containers often are.
      throw new SluiceException(
          "plots need a font; install one (apt-get install fontconfig fonts-dejavu-core)", e);
    }
  }

  static byte[] encode(BufferedImage image) {
    try {
      return ChartUtils.encodeAsPNG(image);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  String title() {
    return title;
  }

  private Chart add(String name, double[] x, double[] y, Style style) {
    if (x.length != y.length) {
      throw new IllegalArgumentException(name + " has " + x.length + " x and " + y.length + " y");
    }
    series.add(
        new Series(
            name, x.clone(), y.clone(), style, Pen.number(series.size()), new ArrayList<>()));
    return this;
  }

  private JFreeChart draw() {
    var plot = new XYPlot(null, axis(labelX, logX), axis(labelY, logY), null);
    if (rangeY != null) {
      plot.getRangeAxis().setRange(rangeY);
    }
    plot.setOutlineVisible(false);
    plot.setAxisOffset(RectangleInsets.ZERO_INSETS);
    plot.setDomainGridlinePaint(new Color(0xd8d8d8));
    plot.setRangeGridlinePaint(new Color(0xd8d8d8));
    for (int i = 0; i < series.size(); i++) {
      Series one = series.get(i);
      var data = new DefaultXYDataset();
      data.addSeries(one.name(), points(one));
      plot.setDataset(i, data);
      plot.setRenderer(i, renderer(one));
      if (!one.notes().isEmpty()) {
        for (ValueAxis axis : List.of(plot.getDomainAxis(), plot.getRangeAxis())) {
          axis.setLowerMargin(NOTE_MARGIN);
          axis.setUpperMargin(NOTE_MARGIN);
        }
      }
    }
    var chart = new JFreeChart(title, font(Font.BOLD, 13), plot, series.size() > 1);
    chart.setBackgroundPaint(Color.WHITE);
    if (series.size() > 1) {
      chart.getLegend().setItemFont(font(Font.PLAIN, 11));
      chart.getLegend().setItemLabelPadding(new RectangleInsets(2, 2, 2, 10));
    }
    return chart;
  }

  private double[][] points(Series one) {
    double[] x = one.x().clone();
    double[] y = one.y().clone();
    for (int i = 0; i < x.length; i++) {
      if (!Double.isFinite(x[i] + y[i]) || (logX && x[i] <= 0) || (logY && y[i] <= 0)) {
        x[i] = Double.NaN;
        y[i] = Double.NaN;
      }
    }
    return new double[][] {x, y};
  }

  private static XYLineAndShapeRenderer renderer(Series one) {
    var renderer = one.style() == Style.STEPS ? new XYStepRenderer() : new XYLineAndShapeRenderer();
    renderer.setDefaultShapesVisible(one.style() == Style.MARKERS || one.x().length == 1);
    renderer.setDefaultSeriesVisibleInLegend(Arrays.stream(one.y()).anyMatch(Double::isFinite));
    double dot = one.pen().bold() || !one.notes().isEmpty() ? 8 : 5;
    renderer.setSeriesShape(0, new Ellipse2D.Double(-dot / 2, -dot / 2, dot, dot));
    renderer.setSeriesPaint(0, one.pen().paint());
    renderer.setSeriesStroke(0, one.pen().stroke());
    renderer.setDrawSeriesLineAsPath(true);
    if (!one.notes().isEmpty()) {
      renderer.setDefaultItemLabelGenerator((_, _, point) -> one.notes().get(point));
      renderer.setDefaultItemLabelFont(font(one.pen().bold() ? Font.BOLD : Font.PLAIN, 11));
      renderer.setDefaultItemLabelPaint(one.pen().paint());
      renderer.setDefaultItemLabelsVisible(true);
      renderer.setItemLabelInsets(new RectangleInsets(5, 5, 5, 5));
      // The bold line's words go on one side and the others' on the other, as the lines run close.
      var beside =
          one.pen().bold()
              ? new ItemLabelPosition(ItemLabelAnchor.OUTSIDE4, TextAnchor.TOP_LEFT)
              : new ItemLabelPosition(ItemLabelAnchor.OUTSIDE10, TextAnchor.BOTTOM_RIGHT);
      renderer.setDefaultPositiveItemLabelPosition(beside);
      renderer.setDefaultNegativeItemLabelPosition(beside);
    }
    return renderer;
  }

  private static ValueAxis axis(String label, boolean logarithmic) {
    var numbers = new DecimalFormat("#,##0.######", DecimalFormatSymbols.getInstance(Locale.ROOT));
    ValueAxis axis;
    if (logarithmic) {
      axis = new RoundLogAxis(label, numbers);
    } else {
      var linear = new NumberAxis(label);
      linear.setAutoRangeIncludesZero(false);
      linear.setAutoRangeStickyZero(false);
      linear.setAutoRangeMinimumSize(0.01);
      linear.setNumberFormatOverride(numbers);
      axis = linear;
    }
    axis.setLabelFont(font(Font.PLAIN, 11));
    axis.setTickLabelFont(font(Font.PLAIN, 10));
    return axis;
  }

  private static Font font(int style, int size) {
    return new Font(Font.SANS_SERIF, style, size);
  }
}
