package io.sluice.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sluice.codec.CodecModel;
import io.sluice.train.TestClips;
import io.sluice.train.env.Clip;
import io.sluice.train.env.ClipContext;
import io.sluice.train.env.Rollout;
import io.sluice.train.env.Scenario;
import io.sluice.video.Frame;
import java.lang.foreign.Arena;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What every installed controller promises, on the built-in codec. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class RateControllerContractTest {
  private static final double LAMBDA = 1500;
  private static final Clip CLIP = TestClips.moving(96, 5);

  @AutoClose private final CodecModel model = TestClips.lite();
  private final Map<Integer, Double> targets = new HashMap<>();

  static Stream<String> all() {
    return ServiceLoader.load(ControllerProvider.class).stream()
        .map(provider -> provider.get().name());
  }

  static Stream<String> withFeedback() {
    return all().filter(name -> !name.equals("fixed"));
  }

  @ParameterizedTest
  @MethodSource("withFeedback")
  void holdsATargetWhateverTheGop(String name) {
    for (int gop : new int[] {1, 7, 33, 100}) {
      Clip clip = CLIP.head(gop == 1 ? 40 : 96);
      double target = targetFor(clip, gop);
      assertThat(code(name, clip, Scenario.steady(gop, target)).bitsPerFrame())
          .as("GOP %d", gop)
          .isCloseTo(target, withinPercentage(3));
    }
  }

  @ParameterizedTest
  @MethodSource("withFeedback")
  void holdsATargetWithoutKnowingTheLength(String name) {
    double target = targetFor(CLIP, 32);
    Rollout run = code(name, CLIP, new Scenario(32, frame -> target, false, 0));
    assertThat(run.bitsPerFrame()).isCloseTo(target, withinPercentage(4));
  }

  @ParameterizedTest
  @MethodSource("withFeedback")
  void goesToTheEndOfTheRangeForATargetOutOfReach(String name) {
    Clip clip = CLIP.head(24);
    double low = code(name, clip, Scenario.steady(32, 1)).outcomes().getLast().action().lambda();
    double high = code(name, clip, Scenario.steady(32, 1e7)).outcomes().getLast().action().lambda();
    assertThat(low).isLessThan(4 * model.lambdaRange().min());
    assertThat(high).isGreaterThan(model.lambdaRange().max() / 4);
  }

  @ParameterizedTest
  @MethodSource("all")
  void decidesTheSameTwice(String name) {
    Scenario task = Scenario.steady(8, 2000);
    assertThat(code(name, CLIP.head(12), task)).isEqualTo(code(name, CLIP.head(12), task));
  }

  @ParameterizedTest
  @MethodSource("all")
  void plansForOneOrTwoFramesOfOnePixel(String name) {
    Frame dot = Frame.allocate(Arena.ofAuto(), 1, 1);
    for (int frames = 1; frames <= 2; frames++) {
      var clip = new Clip("dot", Collections.nCopies(frames, dot), 1);
      assertThat(code(name, clip, Scenario.steady(32, 500)).length()).isEqualTo(frames);
    }
  }

  private double targetFor(Clip clip, int gop) {
    return targets.computeIfAbsent(
        gop, key -> Rollout.fixed(model, clip, gop, LAMBDA).bitsPerFrame());
  }

  private Rollout code(String name, Clip clip, Scenario task) {
    return Rollout.play(model, clip, task, ClipContext.controller(name, model, clip));
  }
}
