package io.sluice.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import io.sluice.batch.CodecSetup;
import io.sluice.batch.Encoding;
import io.sluice.batch.Rate;
import io.sluice.batch.Source;
import io.sluice.batch.SplitEncoder;
import io.sluice.batch.Task;
import io.sluice.batch.Workers;
import io.sluice.codec.Preset;
import io.sluice.codec.Tune;
import io.sluice.eval.Curve;
import io.sluice.eval.Evaluation;
import io.sluice.eval.Plan;
import io.sluice.loop.Gop;
import io.sluice.stream.StreamOutput;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.SparkConf;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Runs on a real standalone master, with two executors in processes of their own, on loopback. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(300)
class SparkTest {
  private static final CodecSetup LITE = new CodecSetup("lite", List.of(), "cpu", Preset.MEDIUM, 1);

  @TempDir Path folder;
  private Workers cluster;

  @BeforeAll
  void start() {
    // Some of this build is still in folders, which Spark cannot send as it sends jars.
    System.setProperty("spark.executor.extraClassPath", System.getProperty("java.class.path"));
    System.setProperty("spark.executor.memory", "512m");
    cluster = Workers.at("local-cluster[2,1,512]", 100 << 20);
  }

  @AfterAll
  void stop() {
    cluster.close();
  }

  @Test
  void aSparkThatCannotRunOnJava25IsNamed() {
    assertThat(SparkProvider.installedVersion()).startsWith("4.");
    SparkProvider.requireJava25Support("4.2.0-preview1");
    for (String old : List.of("3.5.6", "4.1.1")) {
      assertThatThrownBy(() -> SparkProvider.requireJava25Support(old))
          .hasMessageContainingAll(old, "4.2 or later");
    }
  }

  @Test
  void anExecutorGetsRoomOutsideTheHeapForEachOfItsTasksUnlessTheUserHasChosen() {
    String overhead = "spark.executor.memoryOverhead";
    var open = new SparkConf(false).set("spark.executor.cores", "4").set("spark.task.cpus", "2");
    var chosen = new SparkConf(false).set(overhead, "1g");
    var scaled = new SparkConf(false).set(overhead + "Factor", "0.5");
    List.of(open, chosen, scaled).forEach(conf -> SparkProvider.reserveMemory(conf, 3000L << 20));

    assertThat(open.get(overhead)).isEqualTo("6384m");
    assertThat(chosen.get(overhead)).isEqualTo("1g");
    assertThat(scaled.contains(overhead)).isFalse();
  }

  @Test
  void anEvaluationGivesTheLocalResultsThoughAnExecutorIsKilled() {
    var plan =
        new Plan(
            List.of(clip(24)),
            List.of(LITE),
            List.of(new Plan.Controller("agent", "agent", "", 0)),
            List.of(8),
            List.of(),
            false,
            false);
    var local = new Evaluation(plan, folder.resolve("local"), _ -> {});
    var remote = new Evaluation(plan, folder.resolve("remote"), _ -> {});
    var killed = new ArrayList<ProcessHandle>();

    List<Curve> curves =
        remote.run(
            cluster,
            () -> {
              if (killed.isEmpty()) {
                killed.add(anExecutor());
                killed.getFirst().destroyForcibly();
              }
            });

    assertThat(killed.getFirst().onExit().join().isAlive()).isFalse();
    assertThat(curves)
        .usingRecursiveComparison()
        .ignoringFieldsMatchingRegexes(".*encodeSeconds")
        .withEqualsForType(Path::equals, Path.class)
        .withComparatorForType(Double::compare, Double.class)
        .isEqualTo(local.run(Workers.inProcess(), () -> {}));
  }

  @Test
  void aTaskWhoseExecutorDiesUnderItIsRunAgainElsewhere() throws IOException {
    Path marker = folder.resolve("first attempt");
    var finishers = new ArrayList<Long>();
    cluster.run(List.of(new DiesOnce(marker.toString())), (pid, _) -> finishers.add(pid));
    assertThat(finishers)
        .hasSize(1)
        .doesNotContain(Long.valueOf(Files.readString(marker)), ProcessHandle.current().pid());
  }

  @Test
  void aSplitEncodeGivesTheSameStreamAsInOneProcess() {
    var rate = new Rate.Target(80_000, "agent", "", 16);
    var encoder =
        new SplitEncoder(new Encoding(clip(200), LITE, rate, Gop.automatic(), -1, Tune.EYE, 0));
    var local = new ByteArrayOutputStream();
    var remote = new ByteArrayOutputStream();
    encoder.encode(
        Workers.inProcess(), StreamOutput.to(local, false), Optional.empty(), _ -> {}, _ -> {});
    encoder.encode(cluster, StreamOutput.to(remote, false), Optional.empty(), _ -> {}, _ -> {});
    assertThat(remote.toByteArray()).isEqualTo(local.toByteArray());
  }

  @Test
  void anExecutorsErrorArrivesInItsOwnWords() {
    String missing = folder.resolve("missing.y4m").toString();
    Task<Integer> task = () -> VideoReader.open(Path.of(missing)).format().width();
    assertThatThrownBy(() -> cluster.run(List.of(task), (_, _) -> {}))
        .isInstanceOf(SluiceException.class)
        .hasMessageStartingWith(missing + ": ");
  }

  private record DiesOnce(String marker) implements Task<Long> {
    @Override
    public Long call() {
      long pid = ProcessHandle.current().pid();
      if (!Files.exists(Path.of(marker))) {
        try {
          Files.writeString(Path.of(marker), Long.toString(pid));
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
        Runtime.getRuntime().halt(137);
      }
      return pid;
    }
  }

  // The test's only children are the executors that its workers started.
  private static ProcessHandle anExecutor() {
    return ProcessHandle.current().children().findFirst().orElseThrow();
  }

  private Source clip(int frames) {
    Path file = folder.resolve("clip.y4m");
    var format = VideoFormat.of(96, 64, new Ratio(30, 1));
    try (var video = VideoReader.synthetic(format, frames, 1);
        var writer = VideoWriter.create(file, format)) {
      video.forEach(writer::write);
    }
    return Source.of(file, ReadOptions.DEFAULT);
  }
}
