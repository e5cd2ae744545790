package io.sluice.cli.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonParser;
import io.sluice.EncodeSummary;
import io.sluice.EncodedFrame;
import io.sluice.Rescue;
import io.sluice.codec.Action;
import io.sluice.codec.Distortion;
import io.sluice.codec.FrameType;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
  private static final String MARKUP = "<script>\"a\"&'b'</script>";

  @TempDir Path folder;

  @Test
  void textInCsvIsNeverAFormulaAndNegativeNumbersStayNumbers() {
    var table =
        Table.of("name", "value").row("=1+1", -2.5).row(" @x", -3).row("a,\"b\"", Double.NaN);
    assertThat(table.csv()).isEqualTo("name,value\n'=1+1,-2.5\n' @x,-3\n\"a,\"\"b\"\"\",\n");
  }

  @Test
  void noLocaleChangesATable() {
    Locale before = Locale.getDefault();
    Locale.setDefault(Locale.GERMANY);
    try {
      var table = Table.of("clip", "dB").row("a\u001b[2J", 1234.5);
      assertThat(table.text()).isEqualTo("clip        dB\na?[2J  1234.50\n");
      assertThat(table.csv()).endsWith(",1234.5\n");
    } finally {
      Locale.setDefault(before);
    }
  }

  @Test
  void textInAPageIsNeverMarkup() throws IOException {
    Path file = folder.resolve("page.html");
    Page.titled(MARKUP)
        .heading(MARKUP)
        .paragraph(MARKUP)
        .table(Table.of(MARKUP).row(MARKUP))
        .charts(Chart.of(MARKUP, "x", "y"))
        .write(file);
    assertThat(Files.readString(file))
        .doesNotContain("<script", "\"a\"", "http")
        .contains("&lt;script&gt;&quot;a&quot;&amp;");
  }

  @Test
  void aPlotShowsItsLineDespiteValuesThatItsAxesCannotHold() throws IOException {
    double[] x = {0, 1, 2, 3, 4, 5};
    double[] y = {0, Double.NaN, 10, 1000, Double.POSITIVE_INFINITY, -1};
    var image =
        ImageIO.read(new ByteArrayInputStream(Chart.of("", "", "").line("a", x, y).logY().png()));
    int[] pixels =
        image.getRGB(0, 0, image.getWidth(), image.getHeight(), null, 0, image.getWidth());
    assertThat(Arrays.stream(pixels).filter(rgb -> rgb == 0xff0072b2).count()).isGreaterThan(300);
  }

  @Test
  void anEncodeIsReportedInEachForm() throws IOException {
    assertThat(report("r.CSV"))
        .startsWith("frame,type,bytes,lambda,scale,psnr_y,")
        .contains("\n0,I,125,512,0.75,40,");
    var json = JsonParser.parseString(report("r.json")).getAsJsonObject();
    assertThat(json.get("input").getAsString()).isEqualTo(MARKUP);
    assertThat(json.getAsJsonObject("summary").get("rate_error_percent").getAsDouble())
        .isEqualTo(25);
    assertThat(report("r.html")).contains("A typical frame, 0", "The worst frame, 0", "alt=\"SSIM");
  }

  @Test
  void aReportThatCannotBeWrittenIsRefusedBeforeEncoding() {
    assertThatThrownBy(() -> EncodeReport.to(folder.resolve("r.txt"))).hasMessageContaining(".csv");
    assertThatThrownBy(() -> EncodeReport.to(folder.resolve("no/r.csv")))
        .hasMessageContaining("no such file");
  }

  private String report(String name) throws IOException {
    var report = EncodeReport.to(folder.resolve(name));
    report.watch(List.of(Frame.allocate(Arena.ofAuto(), 2, 2))).iterator().next();
    report.add(
        new EncodedFrame(
            0,
            FrameType.INTRA,
            new Action(512, 0.75),
            125,
            900,
            new Distortion(6.5025, 1, 1),
            OptionalDouble.of(800),
            OptionalDouble.empty(),
            Rescue.NONE,
            1,
            Frame.allocate(Arena.ofAuto(), 2, 2),
            0));
    report.write(
        MARKUP,
        VideoFormat.of(2, 2, new Ratio(30, 1)),
        new EncodeSummary(1, 125, 30_000, OptionalDouble.of(24_000), 40, 42, 0, 0, 0, 0));
    return Files.readString(folder.resolve(name));
  }
}
