package io.sluice.codec.lite;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.Distortion;
import io.sluice.codec.FramePlan;
import io.sluice.codec.FrameType;
import io.sluice.codec.Tune;
import io.sluice.testing.Ground;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Each tool of {@code lite-3}, on a scene that needs it. */
class LiteToolsTest {
  private static final VideoFormat FORMAT = VideoFormat.of(384, 192, new Ratio(30, 1));
  private static final Action ACTION = new Action(1000, 1);

  private final CodecModel model = new LiteProvider().load(List.of(), "cpu");
  private final Codec codec = model.open(FORMAT, 2);

  @AfterEach
  void close() {
    codec.close();
    model.close();
  }

  @Test
  void aWindowThatHasJumpedFarIsFound() {
    long whole = bytes(window(20, 20), FramePlan.key(0, 0));

    assertThat(bytes(window(220, 70), FramePlan.predicted(8, 0, 0))).isLessThan(whole / 4);
  }

  @Test
  void aPictureThatComesBackAfterManyFramesIsNotPaidForAgain() {
    Frame slide = Ground.paint(FORMAT, Ground::at);
    long whole = bytes(slide, FramePlan.key(0, 0));
    for (int number = 1; number < 30; number++) {
      int shift = 3 * number;
      bytes(
          Ground.paint(FORMAT, (x, y) -> Ground.at(x + shift, y + 9000)),
          FramePlan.predicted(number, 0, number - 1));
    }

    assertThat(bytes(slide, FramePlan.predicted(30, 0, 29))).isLessThan(whole / 10);
  }

  @Test
  void aFadeCostsNextToNothing() {
    long whole = bytes(Ground.paint(FORMAT, Ground::at), FramePlan.key(0, 0));
    Frame faded = Ground.paint(FORMAT, (x, y) -> 16 + 0.6 * (Ground.at(x, y) - 16));

    assertThat(bytes(faded, FramePlan.predicted(1, 0, 0))).isLessThan(whole / 50);
  }

  @Test
  void aBframeFollowsMotionThatNoVectorHasPaidFor() {
    IntFunction<Frame> scene =
        i ->
            Ground.paint(
                FORMAT,
                (x, y) -> Ground.at(x + 1.5 * i * Math.sin(y / 12.0) * Math.cos(x / 15.0), y));
    List<Frame> frames = List.of(scene.apply(-1), scene.apply(0), scene.apply(1));
    var fine = new Action(60_000, 1);
    codec.encode(frames.getFirst(), FramePlan.key(0, 0), fine);
    codec.encode(frames.getLast(), FramePlan.predicted(2, 0, 0), fine);
    Frame average =
        Ground.paint(
            FORMAT,
            (x, y) -> (frames.getFirst().y().get(x, y) + frames.getLast().y().get(x, y)) / 2.0);

    CodedFrame middle =
        codec.encode(
            frames.get(1), new FramePlan(1, 0, 1, List.of(0L, 2L), false), new Action(4, 1));

    assertThat(middle.distortion().psnrY())
        .isGreaterThan(Distortion.between(frames.get(1), average).psnrY() + 1);
  }

  @Test
  void aKeyFrameKeepsWhatItSharesWithItsNeighboursAndDropsItsNoise() {
    var random = new SplittableRandom(1);
    List<Frame> grainy =
        Stream.generate(
                () -> Ground.paint(FORMAT, (x, y) -> Ground.at(x, y) + random.nextGaussian(0, 3)))
            .limit(9)
            .toList();
    Frame clean = Ground.paint(FORMAT, Ground::at);
    var action = new Action(8000, 1);
    codec.expectBframes(_ -> Optional.empty());
    CodedFrame alone = codec.encode(grainy.getFirst(), FramePlan.key(0, 0), action);
    long bytes = alone.payload().byteSize();
    double psnr = Distortion.between(clean, alone.picture()).psnrY();

    codec.expectBframes(number -> grainy.stream().skip(number).findFirst());
    CodedFrame filtered = codec.encode(grainy.getFirst(), FramePlan.key(0, 0), action);

    assertThat(filtered.payload().byteSize()).isLessThan(bytes);
    assertThat(Distortion.between(clean, filtered.picture()).psnrY()).isGreaterThan(psnr + 1);
    assertThat(filtered.distortion())
        .isEqualTo(Distortion.between(grainy.getFirst(), filtered.picture()));
  }

  @Test
  void aSlowRampComesBackFinerThanEightBitsCouldHoldIt() {
    VideoFormat deep = FORMAT.withDepth(10);
    Frame ramp = Ground.paint(deep, (x, _) -> 100 + x / 64.0);
    try (var encoder = model.open(deep, 2);
        var decoder = model.open(deep, 1)) {
      var action = new Action(30_000, 1);
      Frame decoded =
          decoder.decode(
              encoder.encode(ramp, FrameType.INTRA, action).payload(), FrameType.INTRA, action);

      Frame rounded = Ground.paint(deep, (x, _) -> Math.rint(100 + x / 64.0));
      assertThat(squaredError(ramp, decoded, 0, 384))
          .isLessThan(squaredError(ramp, rounded, 0, 384) / 2);
    }
  }

  @Test
  void forTheEyeBitsMoveFromBusyAreasToFlatAndDarkOnes() {
    Frame scene =
        Ground.paint(
            FORMAT, (x, y) -> x < 192 ? 30 + (Ground.at(x, y) - 128) / 4 : Ground.at(x, y));
    double[] ratios = new double[2];
    for (Tune tune : Tune.values()) {
      codec.setTune(tune);
      Frame decoded = codec.encode(scene, FrameType.INTRA, ACTION).picture();
      ratios[tune.ordinal()] =
          squaredError(scene, decoded, 0, 192) / squaredError(scene, decoded, 192, 384);
    }

    assertThat(ratios[Tune.EYE.ordinal()]).isLessThan(0.85 * ratios[Tune.PSNR.ordinal()]);
  }

  private long bytes(Frame frame, FramePlan plan) {
    return codec.encode(frame, plan, ACTION).payload().byteSize();
  }

  private static Frame window(int left, int top) {
    return Ground.paint(
        FORMAT,
        (x, y) ->
            x >= left && x < left + 140 && y >= top && y < top + 100
                ? Ground.at(x - left, y - top)
                : 200);
  }

  private static double squaredError(Frame source, Frame decoded, int left, int right) {
    double sum = 0;
    for (int y = 0; y < source.height(); y++) {
      for (int x = left; x < right; x++) {
        sum += Math.pow(source.y().get(x, y) - decoded.y().get(x, y), 2);
      }
    }
    return sum;
  }
}
