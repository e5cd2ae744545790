package io.sluice.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sluice.Encoder;
import io.sluice.Rescue;
import io.sluice.agent.policy.Policy;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.control.RateController;
import io.sluice.testing.DeflateModel;
import io.sluice.testing.Fixtures;
import io.sluice.train.TestClips;
import io.sluice.train.env.Clip;
import io.sluice.train.env.ClipContext;
import io.sluice.train.env.Rollout;
import io.sluice.train.env.Scenario;
import io.sluice.train.env.Validation;
import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AgentTest {
  private static final double LAMBDA = 1500;
  private static final int SECOND = Clip.FRAMES_PER_SECOND;

  @AutoClose private final CodecModel model = Fixtures.lite();

  @Test
  void theDefaultPolicyBeatsFixedLambdaAndItsOwnUntrainedStart() {
    var clips = IntStream.rangeClosed(1, 4).mapToObj(seed -> TestClips.moving(64, seed)).toList();
    var validation = new Validation(model, clips, List.of(32));
    Policy shipped = AgentProvider.shipped(model).orElseThrow();

    Validation.Score trained = validation.score(shipped);
    Validation.Score start =
        validation.score(Policy.untrained("lite", shipped.design(), new SplittableRandom(1)));

    assertThat(trained.rateChange()).isLessThan(-3).isLessThan(start.rateChange());
    assertThat(trained.largestError()).isLessThan(2);
  }

  @Test
  void aUsersOwnWeightsGetTheDefaultPolicy() {
    Path weights =
        Path.of(
            System.getProperty("sluice.root"),
            "java/lab/src/test/resources/io/sluice/stored/lite-weights-2");
    try (CodecModel own = CodecProvider.named("lite").load(List.of(weights), "cpu")) {
      assertThat(AgentProvider.shipped(own).orElseThrow().actor().parameters().tensor().toFloats())
          .isEqualTo(
              AgentProvider.shipped(model).orElseThrow().actor().parameters().tensor().toFloats());
    }
  }

  @ParameterizedTest
  @CsvSource({"20, 0.5", "20, 2", "33, 0.5", "33, 2", "35, 0.5", "35, 2"})
  void theSecondAfterAChangeOfTargetIsWithinATenthOfTheNewOne(int when, double factor) {
    Clip clip = TestClips.moving(when + SECOND, 3);
    double before = Rollout.fixed(model, clip, 32, LAMBDA).bitsPerFrame();
    Rollout run =
        code(clip, new Scenario(32, frame -> frame < when ? before : factor * before, false, 0));
    assertThat(run.bits(when, when + SECOND) / SECOND)
        .isCloseTo(factor * before, withinPercentage(10));
  }

  @ParameterizedTest
  @ValueSource(ints = {33, 34, 66})
  void aClipThatEndsJustAfterAnIntraFrameDoesNotCollapse(int frames) {
    Clip clip = TestClips.moving(frames, 4);
    Rollout fixed = Rollout.fixed(model, clip, 32, LAMBDA);
    Rollout run = code(clip, Scenario.steady(32, fixed.bitsPerFrame()));
    assertThat(run.psnr(frames - 1)).isGreaterThan(fixed.psnr(frames - 1) - 3);
    assertThat(run.bitsPerFrame()).isCloseTo(fixed.bitsPerFrame(), withinPercentage(3));
  }

  @Test
  void aClipThatEndsOnItsHardestSceneDoesNotCollapse() {
    Clip clip = TestClips.moving(64, 4);
    Fixtures.addGrain(clip.frames().subList(58, 64), 14);
    Rollout run =
        code(
            clip,
            Scenario.steady(32, Rollout.fixed(model, clip.head(58), 32, LAMBDA).bitsPerFrame()));
    double easy =
        run.outcomes().subList(40, 56).stream()
            .mapToDouble(o -> o.action().lambda())
            .min()
            .orElseThrow();
    assertThat(run.outcomes().subList(58, 64)).allMatch(last -> last.action().lambda() > easy / 12);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aFadeInAfterASecondOfBlackBringsNoBurstAndNoLastingDip(boolean lengthKnown) {
    Clip clip = TestClips.moving(128, 6);
    Rollout plain = Rollout.fixed(model, clip, 32, LAMBDA);
    double target = plain.bitsPerFrame();
    for (int i = 0; i < 2 * SECOND; i++) {
      Fixtures.fade(clip.frames().get(i), Math.max(0, (double) i / SECOND - 1));
    }
    Rollout run = code(clip, new Scenario(32, frame -> target, lengthKnown, 0));
    for (int from = 0; from + SECOND <= clip.length(); from++) {
      assertThat(run.bits(from, from + SECOND))
          .as("the second from %d", from)
          .isLessThan(2.2 * SECOND * target);
    }
    // A link cannot save up while the picture is black, so later frames pay for the fade.
    assertThat(
            IntStream.range(64, 128)
                .mapToDouble(i -> run.psnr(i) - plain.psnr(i))
                .average()
                .orElseThrow())
        .isGreaterThan(lengthKnown ? -0.5 : -1);
  }

  @Test
  void keepsWithinAQuarterSecondOfBufferByItselfOnceItHasSeenAFrame() {
    Clip clip = TestClips.moving(70, 7);
    double target = Rollout.fixed(model, clip, 32, LAMBDA).bitsPerFrame();
    double bitrate = SECOND * target;
    try (var encoder =
        Encoder.builder(clip.format())
            .model(model)
            .bitrate(bitrate)
            .buffer(bitrate, bitrate / 4)
            .openLive()) {
      List<Rescue> rescues =
          clip.frames().stream().map(frame -> encoder.encode(frame).frame().rescue()).toList();
      assertThat(rescues.subList(1, rescues.size())).containsOnly(Rescue.NONE);
    }
  }

  @Test
  void aStoredPolicyDecidesLikeTheOriginalAndIsRefusedForAnotherCodec(@TempDir Path folder) {
    Path file = folder.resolve("mine.safetensors");
    AgentProvider.shipped(model).orElseThrow().write(file);
    Clip clip = TestClips.moving(6, 1);
    Scenario task = Scenario.steady(32, 2000);
    RateController stored =
        new AgentProvider().create(new ClipContext(model, clip, Optional.of(file)));
    assertThat(Rollout.play(model, clip, task, stored)).isEqualTo(code(clip, task));
    assertThatThrownBy(
            () ->
                new AgentProvider()
                    .create(new ClipContext(new DeflateModel(), clip, Optional.of(file))))
        .hasMessageContainingAll("mine.safetensors", "is for lite", "sluice train agent");
  }

  @Test
  void aCodecWithNoPolicyStillHoldsItsTargetAndIsToldHowToTrainOne() {
    Clip clip = TestClips.moving(64, 1);
    var other = new DeflateModel();
    double bitrate = SECOND * Rollout.fixed(other, clip, 32, 512).bitsPerFrame();
    var warnings = new ArrayList<String>();
    var stream = new ByteArrayOutputStream();
    try (var encoder =
        Encoder.builder(clip.format())
            .model(other)
            .bitrate(bitrate)
            .frameCount(64)
            .onWarning(warnings::add)
            .open(stream)) {
      clip.frames().forEach(encoder::encode);
    }
    assertThat(8.0 * stream.size() * SECOND / 64).isCloseTo(bitrate, withinPercentage(2));
    assertThat(warnings)
        .singleElement()
        .asString()
        .contains("sluice train agent CLIPS --codec test");
  }

  private Rollout code(Clip clip, Scenario task) {
    return Rollout.play(model, clip, task, ClipContext.controller("agent", model, clip));
  }
}
