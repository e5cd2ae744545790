package io.sluice.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.agent.AgentProvider;
import io.sluice.codec.CodecProvider;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SimulateCommandTest {
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final ByteArrayOutputStream err = new ByteArrayOutputStream();
  @TempDir private Path folder;

  @BeforeEach
  void writeClipAndTrace() throws IOException {
    var format = VideoFormat.of(64, 48, new Ratio(30, 1));
    try (var clip = VideoReader.synthetic(format, 10, 1);
        var file = VideoWriter.create(folder.resolve("clip.y4m"), format)) {
      clip.forEach(file::write);
    }
    Files.writeString(folder.resolve("link.txt"), "0 3\n0.5 1\n1 1\n");
  }

  @Test
  void controllersAreComparedOverLoopedClipsAndScaledTraces() throws IOException {
    Path csv = folder.resolve("calls.csv");
    Path html = folder.resolve("calls.html");

    int exit =
        simulate(
            "--controller=pid,cascade",
            "--mean=40k",
            "--oracle",
            "--duration=1",
            "--report=" + csv,
            "--report=" + html);

    assertThat(exit).isZero();
    assertThat(out.toString(UTF_8).lines()).hasSize(3);
    assertThat(out.toString(UTF_8)).contains("queue_p95_ms", "frozen", "pid", "cascade");
    assertThat(Files.readAllLines(csv)).hasSize(61).element(1).asString().contains(",60000,54000,");
    assertThat(html).content().contains("<img", "link.txt");
  }

  @Test
  void twoSendersGetARowEach() {
    assertThat(simulate("--controller=pid", "--mean=100k", "--duration=3", "--senders=2")).isZero();
    assertThat(out.toString(UTF_8)).contains("pid 1", "pid 2");
  }

  @Test
  void amongSeveralControllersAPolicyIsTheAgents() throws IOException {
    Path policy = folder.resolve("mine");
    try (var lite = CodecProvider.named("lite").load(List.of(), "cpu")) {
      AgentProvider.shipped(lite).orElseThrow().write(policy);
    }
    Path json = folder.resolve("calls.json");

    assertThat(simulate("--controller=all", "--policy=" + policy, "--report=" + json)).isZero();

    assertThat(json).content().contains("\"version\": 1", "zhang", "agent");
  }

  @Test
  void lossOfEveryPacketFreezesEveryFrame() {
    assertThat(simulate("--loss", "100", "--controller", "pid")).isZero();

    assertThat(out.toString(UTF_8)).containsPattern(" 10 +10 +10 ");
  }

  @Test
  void wrongCallsAreRefusedBeforeAnyWork() {
    assertThat(simulate("--controller", "pid,nobody")).isEqualTo(2);
    assertThat(simulate("--maxrate", "100k")).isEqualTo(2);
    assertThat(simulate("--report", folder.resolve("calls.doc").toString())).isEqualTo(2);

    assertThat(err.toString(UTF_8)).contains("nobody", "--bufsize", "calls.doc");
    assertThat(out.size()).isZero();
  }

  private int simulate(String... options) {
    var words = new ArrayList<>(List.of("simulate", folder.resolve("clip.y4m").toString()));
    words.add("--trace=" + folder.resolve("link.txt"));
    words.addAll(List.of(options));
    return Main.run(
        words, new Terminal(InputStream.nullInputStream(), out, new PrintStream(err, true, UTF_8)));
  }
}
