package io.sluice.train.paper;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.codec.paper.Architecture;
import io.sluice.codec.paper.Design;
import io.sluice.codec.paper.Parameters;
import io.sluice.codec.paper.WeightFiles;
import io.sluice.testing.LosslessIntra;
import io.sluice.testing.Seeded;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoWriter;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PaperTrainingTest {
  private static final VideoFormat FORMAT = VideoFormat.of(64, 48, new Ratio(30, 1));

  private final Arena arena = Arena.ofAuto();
  @TempDir private Path folder;

  @BeforeEach
  void writeClip() {
    try (var writer = VideoWriter.create(folder.resolve("clip.y4m"), FORMAT)) {
      for (int time = 0; time < 3; time++) {
        writer.write(Seeded.picture(FORMAT.width(), FORMAT.height(), time, arena));
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"DVC", "DCVC"})
  void fineTuningStartsAtTheGivenCodecAndLowersItsRealCost(Architecture architecture) {
    Path given = folder.resolve("given");
    Seeded.parameters(new Design(architecture, 8, false), 1, arena).write(given);
    var settings = settings(architecture, Optional.of(given), 25, 1);
    try (var training = open(settings, Optional.empty(), Seeded.bestDevice())) {
      training.writeWeights(folder.resolve("before"));
      while (training.stepsDone() < settings.steps()) {
        training.step();
      }
      training.writeWeights(folder.resolve("after"));
    }
    for (double lambda : new double[] {256, 2048}) {
      double start = cost(architecture, given, lambda);
      assertThat(cost(architecture, folder.resolve("before"), lambda)).isEqualTo(start);
      assertThat(cost(architecture, folder.resolve("after"), lambda)).isLessThan(0.8 * start);
    }
    Parameters after = WeightFiles.read(architecture, List.of(folder.resolve("after")), arena);
    assertThat(after.design().layout())
        .filteredOn(slot -> slot.name().matches("(res|contextual)Decoder.*rate_modulation.weight"))
        .isNotEmpty()
        .allMatch(slot -> slot.in(after.values()).mismatch(arena.allocate(4 * slot.count())) >= 0);
  }

  @ParameterizedTest
  @EnumSource(names = {"DVC", "SLIM_DVC", "SLIM_DCVC"})
  void aResumedRunEndsWithTheWeightsOfAnUnbrokenOne(Architecture architecture) {
    var settings = settings(architecture, Optional.empty(), 3, 1);
    Path checkpoint = folder.resolve("checkpoint");
    try (var unbroken = open(settings, Optional.empty(), "cpu")) {
      unbroken.step();
      unbroken.writeCheckpoint(checkpoint);
      unbroken.step();
      unbroken.writeWeights(folder.resolve("unbroken"));
    }
    try (var resumed = open(settings, Optional.of(checkpoint), "cpu")) {
      resumed.step();
      resumed.writeWeights(folder.resolve("resumed"));
    }
    assertThat(folder.resolve("resumed")).hasSameBinaryContentAs(folder.resolve("unbroken"));
    var other = settings(architecture, Optional.empty(), 3, 2);
    assertThatThrownBy(() -> open(other, Optional.of(checkpoint), "cpu"))
        .isInstanceOf(SluiceException.class)
        .hasMessageContaining("other clips, weights or options");
  }

  @ParameterizedTest
  @EnumSource(names = {"DVC", "SLIM_DVC", "DCVC", "SLIM_DCVC"})
  void aStepLeavesNoTensorOnTheCpu(Architecture architecture) {
    try (var training =
        open(settings(architecture, Optional.empty(), 1, 1), Optional.empty(), "meta")) {
      training.step();
      assertThat(training.stepsDone()).isOne();
    }
  }

  @Test
  void theSlimDcvcLearnsFromRandomWeightsAndIsKnownByThem() {
    var settings = settings(Architecture.SLIM_DCVC, Optional.empty(), 40, 1);
    try (var training = open(settings, Optional.empty(), "cpu")) {
      training.writeWeights(folder.resolve("before"));
      while (training.stepsDone() < settings.steps()) {
        training.step();
      }
      training.writeWeights(folder.resolve("after"));
    }

    assertThat(cost(Architecture.DCVC, folder.resolve("after"), 1024))
        .isLessThan(0.8 * cost(Architecture.DCVC, folder.resolve("before"), 1024));
  }

  private TrainingSettings settings(
      Architecture architecture, Optional<Path> start, int steps, long seed) {
    boolean slim = architecture.isSlim();
    return new TrainingSettings(
        architecture.codecName(),
        List.of(folder.resolve("clip.y4m")),
        start,
        start.isPresent() || slim ? 1 : 8,
        slim,
        steps,
        Optional.of(2e-3),
        1,
        2,
        64,
        seed);
  }

  private static PaperTraining open(
      TrainingSettings settings, Optional<Path> checkpoint, String device) {
    return new PaperTraining(settings, checkpoint, device, 1, new LosslessIntra());
  }

  private double cost(Architecture architecture, Path weights, double lambda) {
    var action = new Action(lambda, 1);
    try (var model = Seeded.model(WeightFiles.read(architecture, List.of(weights), arena), "cpu");
        var codec = model.open(FORMAT, 1)) {
      codec.encode(Seeded.picture(64, 48, 0, arena), FrameType.INTRA, action);
      var coded = codec.encode(Seeded.picture(64, 48, 1, arena), FrameType.PREDICTED, action);
      return 8.0 * coded.payload().byteSize() / FORMAT.pixels()
          + lambda * coded.distortion().mseY() / (255 * 255);
    }
  }
}
