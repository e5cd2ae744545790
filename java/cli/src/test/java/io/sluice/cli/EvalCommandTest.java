package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonArray;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EvalCommandTest {
  @TempDir Path folder;

  @Test
  void itReportsByClipAndByFolderAndKeepsNamesAsText() throws IOException {
    var cli = new Cli(folder);
    Files.createDirectories(cli.path("=set/a"));
    Files.createDirectories(cli.path("=set/b"));
    cli.clip("=set/a/<b>.y4m", 64, 64, 8);
    cli.clip("=set/b/two.y4m", 96, 64, 6);

    String table = cli.run("eval @=set -o @out --controller cascade --no-peers").succeeds().text();

    assertThat(table).contains("=set/a/<b>.y4m", "=set/b/ ", "all ");
    assertThat(Files.readAllLines(cli.path("out/frames.csv"))).hasSize(1 + 2 * 4 * (8 + 6));
    assertThat(Files.readString(cli.path("out/results.csv")))
        .contains("'=set/")
        .doesNotContain("\n=");
    assertThat(Files.readString(cli.path("out/report.html")))
        .contains("&lt;b&gt;")
        .doesNotContain("<b>");
    var json =
        JsonParser.parseString(Files.readString(cli.path("out/results.json"))).getAsJsonObject();
    JsonArray clips = json.getAsJsonArray("clips");
    assertThat(error(json.getAsJsonArray("folders"), 5))
        .isPositive()
        .isCloseTo((error(clips, 1) + error(clips, 3)) / 2, within(1e-9));
  }

  @Test
  void aWrongCallOrABadClipIsRefusedBeforeAnythingIsWritten() throws IOException {
    var cli = new Cli(folder);
    cli.clip("a.y4m", 64, 64, 2);
    Files.writeString(cli.path("empty.y4m"), "");
    cli.run("eval @a.y4m -o @out --controller pid,nobody").fails(2, "nobody", "cascade");
    cli.run("eval @a.y4m -o @out --gop 32,0").fails(2, "--gop");
    cli.run("eval @a.y4m -o @out --lambda 512").fails(2, "two values");
    cli.run("eval @a.y4m -o @out --lambda 1,2").fails(2, "runs from");
    cli.run("eval @a.y4m @empty.y4m -o @out --no-peers").fails(1, "empty.y4m");
    assertThat(cli.path("out")).doesNotExist();
  }

  @Test
  void aMasterWithoutSparkSaysWhatIsMissing() throws IOException {
    var cli = new Cli(folder);
    cli.clip("a.y4m", 64, 64, 2);
    cli.run("encode @a.y4m -o @a.sluice --bitrate 50k --master local").fails(1, "Spark");
    cli.run("encode @a.y4m -o @a.sluice --bitrate 50k --master local --report @r.csv")
        .fails(2, "--report");
    assertThat(cli.names()).containsExactly("a.y4m");
  }

  private static double error(JsonArray rows, int index) {
    return rows.get(index).getAsJsonObject().get("rate_error_percent").getAsDouble();
  }
}
