package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.sluice.agent.policy.Policy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TrainingCommandsTest {
  private static final String CLIPS = " @train.y4m --validate @val.y4m --episode-frames 8";
  private static final String ABLATION =
      "experiment" + CLIPS + " --run scale --iterations 3 --seeds 1 --checkpoints @kept";

  private Cli cli;

  @BeforeEach
  void writeClips(@TempDir Path folder) {
    cli = new Cli(folder);
    cli.clip("train.y4m", 64, 48, 12);
    cli.clip("val.y4m", 48, 32, 8);
  }

  @Test
  void aTrainedPolicyEncodes() throws IOException {
    cli.run("train agent" + CLIPS + " --iterations 2 -o @mine.safetensors --report @curves.csv")
        .succeeds();
    cli.run("encode @val.y4m -o @out.sluice --bitrate 60k --policy @mine.safetensors").succeeds();

    assertThat(cli.names()).contains("mine.safetensors.checkpoint", "curves.csv", "out.sluice");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"shipped", "agent-policy-2-trained", "agent-checkpoint-2", "agent-policy-2-paper"})
  void aFewIterationsFromAnyPolicyChangeItALittleAndSayWhatThatGained(String start) {
    Path stored =
        Path.of(
            System.getProperty("sluice.root"),
            "java/lab/src/test/resources/io/sluice/stored",
            start);
    String from = start.equals("shipped") ? start : stored.toString();
    String summary =
        cli.run("train agent" + CLIPS + " --iterations 6 --threads 2 -o @tuned --from " + from)
            .succeeds()
            .text();

    assertThat(summary).containsPattern("on validation it needs [0-9.]+% (fewer|more) bits");
    cli.run("encode @val.y4m -o @out.sluice --bitrate 60k --policy @tuned").succeeds();
    if (start.endsWith("trained")) {
      float[] before = Policy.read(stored).actor().parameters().tensor().toFloats();
      assertThat(Policy.read(cli.path("tuned")).actor().parameters().tensor().toFloats())
          .isNotEqualTo(before)
          .containsExactly(before, within(0.01F));
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "agent --validate @val.y4m --episode-frames 8",
        "zhang",
        "codec --steps 5",
        "codec --codec dvc --narrow 8 --crop 64 --batch 1"
      })
  void aTrainingWithATimeNeedsNoCount(String what) throws IOException {
    cli.clip("large.y4m", 128, 128, 12);
    cli.run("train " + what + " @large.y4m --time 1s --threads 2 -o @weights").succeeds();

    assertThat(cli.names()).contains("weights");
  }

  @Test
  void anAblationTrainsOnlyWhatItsFolderLacks() throws IOException {
    String table = cli.run(ABLATION).succeeds().text();
    Path kept = cli.path("kept/paper-8-frames-3-iterations-seed-1.checkpoint");
    Path lost = cli.path("kept/paper-8-frames-no-scale-3-iterations-seed-1.checkpoint");
    var written = Files.getLastModifiedTime(kept);
    Files.delete(lost);

    assertThat(cli.run(ABLATION).succeeds().text())
        .isEqualTo(table)
        .contains("lambda alone", "lambda and scale");
    assertThat(Files.getLastModifiedTime(kept)).isEqualTo(written);
    assertThat(lost).exists();
  }

  @Test
  void anAblationRefusesTheCheckpointsOfOtherClips() {
    cli.run(ABLATION).succeeds();
    cli.clip("other.y4m", 64, 64, 12);

    Cli.Result result = cli.run(ABLATION.replace("train.y4m", "other.y4m") + " -q");

    result.fails(1, "other clips");
  }

  @ParameterizedTest
  @CsvSource({
    "agent, agent-checkpoint-1, --policy",
    "agent, agent-checkpoint-1-paper, --policy",
    "agent, agent-checkpoint-2, --policy",
    "codec, lite-checkpoint-1, --weights"
  })
  void resumingARetiredTrainingSaysSoAndWritesWhatItHadLearned(
      String what, String checkpoint, String option) throws IOException {
    Path stored =
        Path.of(System.getProperty("sluice.root"), "java/lab/src/test/resources/io/sluice/stored");
    Files.copy(stored.resolve(checkpoint), cli.path("old.checkpoint"));

    assertThat(cli.run("train " + what + " @train.y4m -o @old --resume").succeeds().err)
        .contains("retired");
    cli.run("encode @val.y4m -o @out.sluice --bitrate 60k " + option + " @old").succeeds();
  }
}
