package io.sluice.codec.paper;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.testing.Seeded;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OtherProcessorTest {
  @TempDir private Path folder;

  @Test
  void underOtherInstructionsEachFrameIsExactOrNamed() throws IOException, InterruptedException {
    Path weights = folder.resolve("weights");
    Path stream = folder.resolve("clip.sluice");
    Path result = folder.resolve("result");
    var encoded = new ArrayList<String>();
    try (var arena = Arena.ofConfined()) {
      Seeded.parameters(new Design(Architecture.DVC, 8, false), 1, arena).write(weights);
      var builder = Encoder.builder(VideoFormat.of(320, 192, new Ratio(30, 1))).threads(1);
      try (var encoder = builder.codec("dvc").weights(List.of(weights)).lambda(2048).open(stream)) {
        for (int time = 0; time < 4; time++) {
          var picture = encoder.encode(Seeded.picture(320, 192, time, arena)).picture();
          encoded.add("exact " + Arrays.hashCode(Seeded.bytes(picture)));
        }
      }
    }
    var child =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "--enable-native-access=ALL-UNNAMED",
            "-XX:TieredStopAtLevel=1",
            "-Dsluice.root=" + System.getProperty("sluice.root"),
            "-cp",
            System.getProperty("java.class.path"),
            Decode.class.getName(),
            weights.toString(),
            stream.toString(),
            result.toString());
    child.environment().put("ONEDNN_MAX_CPU_ISA", "SSE41");
    child.environment().put("ATEN_CPU_CAPABILITY", "default");
    Process process = child.redirectErrorStream(true).start();
    String log = String.join("\n", process.inputReader().lines().toList());
    assertThat(process.waitFor()).as(log).isZero();

    List<String> decoded = Files.readAllLines(result);
    int exact = (int) decoded.stream().takeWhile(line -> line.startsWith("exact")).count();
    assertThat(decoded.subList(0, exact)).isNotEmpty().isEqualTo(encoded.subList(0, exact));
    if (exact < encoded.size()) {
      assertThat(decoded.subList(exact, encoded.size())).containsOnly("concealed");
      assertThat(decoded.getLast()).contains("frame " + exact);
    }
  }

  /** Writes a line for each frame of a stream, then its damage. */
  static final class Decode {
    private Decode() {}

    public static void main(String[] args) throws IOException {
      var lines = new ArrayList<String>();
      var builder = Decoder.builder().weights(List.of(Path.of(args[0]))).threads(1);
      try (var decoder = builder.open(Path.of(args[1]))) {
        for (DecodedFrame frame : decoder) {
          int hash = Arrays.hashCode(Seeded.bytes(frame.picture()));
          lines.add(frame.concealed() ? "concealed" : "exact " + hash);
        }
        decoder.damage().forEach(damage -> lines.add(damage.message()));
      }
      Files.write(Path.of(args[2]), lines);
    }
  }
}
