package io.sluice.train.lite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import io.sluice.codec.lite.LiteProvider;
import io.sluice.train.env.Threads;
import io.sluice.train.lite.LiteTraining.Losses;
import io.sluice.train.lite.LiteTraining.Plan;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoWriter;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LiteTrainingTest {
  @TempDir Path folder;

  private List<Path> clips;

  @BeforeEach
  void writeClip() {
    clips = List.of(clip(96, 80));
  }

  @Test
  void bothLossesFallFromARandomStart() {
    try (var training = new LiteTraining(clips, new Plan(2, 50, 0.02, 1), Threads.ONE)) {
      Losses first = training.runRound();
      Losses second = training.runRound();

      assertThat(second.bitsPerDecision()).isLessThan(first.bitsPerDecision()).isLessThan(0.9);
      assertThat(second.errorShare()).isLessThan(0.995);
    }
  }

  @Test
  void aResumedRunEndsWithTheSameWeightsAsAnUnbrokenOneOnAnyThreads() {
    var plan = new Plan(2, 6, 0.02, 5);
    Path checkpoint = folder.resolve("checkpoint");
    try (var training = new LiteTraining(clips, plan, Threads.ONE)) {
      training.runRound();
      training.writeCheckpoint(checkpoint);
      training.runRound();
      training.writeWeights(folder.resolve("unbroken"), List.of());
    }
    try (var training = new LiteTraining(clips, plan, new Threads(3))) {
      training.resume(checkpoint);
      assertThat(training.round()).isEqualTo(1);
      training.runRound();
      training.writeWeights(folder.resolve("resumed"), List.of());
    }

    assertThat(folder.resolve("resumed")).hasSameBinaryContentAs(folder.resolve("unbroken"));
    try (var model = new LiteProvider().load(List.of(folder.resolve("resumed")), "cpu");
        var shipped = new LiteProvider().load(List.of(), "cpu")) {
      assertThat(model.hash()).isNotEqualTo(shipped.hash());
    }
  }

  @Test
  void aCheckpointOfAnotherPlanIsRefusedByName() {
    Path checkpoint = folder.resolve("checkpoint");
    try (var training = new LiteTraining(clips, new Plan(2, 6, 0.02, 5), Threads.ONE);
        var other = new LiteTraining(clips, new Plan(2, 6, 0.02, 6), Threads.ONE)) {
      training.writeCheckpoint(checkpoint);

      assertThatThrownBy(() -> other.resume(checkpoint))
          .isInstanceOf(SluiceException.class)
          .hasMessageContainingAll("checkpoint", "seed 5, not 6");
    }
  }

  @Test
  void aClipTooSmallToTrainOnIsNamed() {
    List<Path> small = List.of(clip(48, 80));

    assertThatThrownBy(() -> new LiteTraining(small, new Plan(1, 1, 0.01, 1), Threads.ONE))
        .isInstanceOf(SluiceException.class)
        .hasMessageContainingAll("48.y4m", "64x64");
  }

  private Path clip(int width, int height) {
    Path path = folder.resolve(width + ".y4m");
    var format = VideoFormat.of(width, height, new Ratio(30, 1));
    try (var video = VideoReader.synthetic(format, 12, 3);
        var writer = VideoWriter.create(path, format)) {
      for (Frame frame : video) {
        writer.write(frame);
      }
    }
    return path;
  }
}
