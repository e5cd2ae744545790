package io.sluice.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sluice.Encoder;
import io.sluice.codec.CodecModel;
import io.sluice.lookahead.FrameQueue;
import io.sluice.testing.Fixtures;
import io.sluice.train.TestClips;
import io.sluice.train.env.Clip;
import io.sluice.train.env.ClipContext;
import io.sluice.train.env.Rollout;
import io.sluice.train.env.Scenario;
import io.sluice.train.env.Validation;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The shipped agent on video whose cost is far from steady. */
class HardScenesTest {
  private static final double LAMBDA = 1500;
  private static final int FRAMES = 96;
  private static final int SECOND = Clip.FRAMES_PER_SECOND;

  @AutoClose private final CodecModel model = Fixtures.lite();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "repeats",
        "still first",
        "still last",
        "grain first",
        "grain last",
        "fades",
        "flashes"
      })
  void withLookaheadItIsNeverMuchWorseThanFixedLambda(String kind) {
    var task = Validation.Case.of(model, scene(kind), 32, LAMBDA);
    Validation.Score score =
        task.score(code(task.clip(), task.scenario().withLookahead(FrameQueue.USUAL_DEPTH)));
    Validation.Score file = task.score(code(task.clip(), task.scenario().asFile()));
    assertThat(score.rateChange()).isLessThan(3);
    assertThat(score.worstFrame()).isGreaterThan(-3);
    assertThat(file.rateChange()).isNegative();
    assertThat(file.worstFrame()).isGreaterThan(-3);
    assertThat(Math.max(score.rateError(), file.rateError())).isLessThan(2);
  }

  @Test
  void atNoDelayVideoThatGrowsHarderStillMeetsItsTarget() {
    Clip clip = TestClips.moving(FRAMES, 5);
    var random = new SplittableRandom(1);
    for (int i = FRAMES / 2; i < FRAMES; i++) {
      double grain = (i - FRAMES / 2) / 3.0;
      Fixtures.map(clip.frames().get(i).y(), sample -> sample + grain * random.nextGaussian());
    }
    var task = Validation.Case.of(model, clip, 100, LAMBDA);
    assertThat(task.score(code(clip, task.scenario())).rateError()).isLessThan(3);
  }

  @Test
  void atNoDelayVideoThatStopsMovingMeetsItsTargetAndKeepsItsPicture() {
    var task = Validation.Case.of(model, scene("still last"), 100, LAMBDA);
    Rollout run = code(task.clip(), task.scenario());
    assertThat(task.score(run).rateError()).isLessThan(3);
    assertThat(run.psnr(FRAMES - 1)).isGreaterThan(run.psnr(30) - 0.5);
  }

  @Test
  void atNoDelayAPageThatStartsToScrollStillMeetsItsTarget() {
    Clip clip = TestClips.screen(64, i -> 2 * Math.max(i - 40, 0));
    var task = Validation.Case.of(model, clip, 100, 300);
    assertThat(task.score(code(clip, task.scenario())).rateError()).isLessThan(3);
  }

  @Test
  void atNoDelayHeavyGrainDoesNotFallOffACliffAfterTheFirstFrame() {
    Clip clip = TestClips.moving(FRAMES, 5);
    Fixtures.addGrain(clip.frames(), 20);
    Rollout run = code(clip, Validation.Case.of(model, clip, 32, 200).scenario());
    assertThat(run.psnr(0) - run.psnr(1)).isLessThan(8);
  }

  @Test
  void aStillPictureOnALinkIsRefinedAtNearlyTheFullRate() {
    Clip clip = retimed(_ -> 0).head(SECOND);
    Fixtures.addGrain(clip.head(1).frames(), 8);
    double target = Rollout.fixed(model, clip.head(1), 32, LAMBDA).bitsPerFrame() / 8;
    Rollout run = code(clip, new Scenario(1000, _ -> target, false, SECOND / 2.0));
    assertThat(run.bits(SECOND / 2, SECOND)).isGreaterThan(0.5 * target * SECOND / 2);
    assertThat(run.psnr(SECOND - 1)).isGreaterThan(run.psnr(0) + 3);
  }

  @Test
  void aLinkDoesNotSaveUpWhileThePictureIsBlack() {
    Clip clip = TestClips.moving(6 * SECOND, 2);
    double target = Rollout.fixed(model, clip.head(32), 1000, LAMBDA).bitsPerFrame();
    clip.head(4 * SECOND).frames().forEach(frame -> Fixtures.fade(frame, 0));
    Rollout run = code(clip, new Scenario(1000, _ -> target, false, 0));
    assertThat(IntStream.rangeClosed(0, 5 * SECOND).mapToDouble(i -> run.bits(i, i + SECOND)))
        .allMatch(bits -> bits < 1.5 * SECOND * target);
    assertThat(run.bits(5 * SECOND, 6 * SECOND)).isGreaterThan(0.7 * SECOND * target);
  }

  @ParameterizedTest
  @CsvSource({"1, 10", "1, 1", "240, 1"})
  void aLinkIsFilledAtAnyFrameRate(int frames, int seconds) {
    Clip clip = TestClips.moving(FRAMES, 5);
    var format = VideoFormat.of(Fixtures.WIDTH, Fixtures.HEIGHT, new Ratio(frames, seconds));
    double bitrate = 2500.0 * frames / seconds;
    try (var encoder = Encoder.builder(format).model(model).bitrate(bitrate).openLive()) {
      clip.frames().forEach(encoder::encode);

      assertThat(encoder.summary().bitrate()).isCloseTo(bitrate, withinPercentage(5));
    }
  }

  @Test
  void aForcedScaleStillMeetsItsTargetEvenly() {
    Clip clip = TestClips.moving(FRAMES, 5);
    var bytes = new ArrayList<Integer>();
    try (var encoder =
        Encoder.builder(clip.format())
            .model(model)
            .bitrate(30_000)
            .gop(32)
            .scale(0.5)
            .lookahead(0)
            .open(OutputStream.nullOutputStream())) {
      encoder.encodeAll(clip.frames(), frame -> bytes.add(frame.bytes()));
    }

    assertThat(bytes.subList(32, 64).stream().mapToInt(each -> 8 * each).sum())
        .isCloseTo(32_000, withinPercentage(20));
  }

  @Test
  void blackComesOutFlatWhenThereAreBitsToSpare() {
    Clip clip = TestClips.moving(8, 1);
    clip.frames().forEach(frame -> Fixtures.fade(frame, 0));
    assertThat(code(clip, Scenario.steady(32, 3000)).outcomes())
        .allMatch(frame -> frame.distortion().mseY() < 0.1);
  }

  @ParameterizedTest
  @ValueSource(doubles = {4000, 20_000})
  void onePictureMeetsItsTarget(double bits) {
    assertThat(code(TestClips.moving(1, 1), Scenario.steady(32, bits)).bitsPerFrame())
        .isCloseTo(bits, withinPercentage(3));
  }

  private static Clip scene(String kind) {
    Clip clip = TestClips.moving(FRAMES, 5);
    switch (kind) {
      case "repeats" -> clip = retimed(i -> i / 3 * 3);
      case "still first" -> clip = retimed(i -> Math.max(i, 45));
      case "still last" -> clip = retimed(i -> Math.min(i, 30));
      case "grain first" -> Fixtures.addGrain(clip.head(40).frames(), 8);
      case "grain last" -> Fixtures.addGrain(clip.frames().subList(56, FRAMES), 8);
      case "flashes" -> {
        for (int i = 5; i < FRAMES; i += 10) {
          Fixtures.map(clip.frames().get(i).y(), sample -> sample + 80);
        }
      }
      default -> {
        for (int i = 0; i < FRAMES; i++) {
          Fixtures.fade(clip.frames().get(i), Math.min(Math.min(i, FRAMES - i) / 24.0, 1));
        }
      }
    }
    return clip;
  }

  private static Clip retimed(IntUnaryOperator source) {
    var frames = TestClips.moving(FRAMES, 5).frames();
    return new Clip(
        "retimed", IntStream.range(0, FRAMES).map(source).mapToObj(frames::get).toList(), 1);
  }

  private Rollout code(Clip clip, Scenario task) {
    return Rollout.play(model, clip, task, ClipContext.controller("agent", model, clip));
  }
}
