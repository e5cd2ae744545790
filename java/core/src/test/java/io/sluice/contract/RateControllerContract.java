package io.sluice.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.sluice.EncodedFrame;
import io.sluice.Encoder;
import io.sluice.EncoderBuilder;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.SyntheticClip;
import io.sluice.video.VideoFormat;
import java.io.OutputStream;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What every rate controller must do, on the built-in codec. Extend it in a test of your own, with
 * JUnit 5 and AssertJ.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
public abstract class RateControllerContract {
  private static final int FRAMES = 96;
  private static final int FRAME_RATE = 30;
  private static final double LAMBDA = 1500;

  @AutoClose private final CodecModel model = CodecProvider.named("lite").load(List.of(), "cpu");
  private final List<Frame> clip = scene();
  private final Map<Integer, Double> targets = new HashMap<>();

  /** Gives an encoder a new controller: {@code builder.controller(...)}. */
  protected abstract EncoderBuilder withController(EncoderBuilder builder);

  /** Tells whether the controller answers to the bits that were spent, as nearly all do. */
  protected boolean hasFeedback() {
    return true;
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 7, 33, 100})
  void holdsATargetWhateverTheGop(int gop) {
    assumeTrue(hasFeedback());
    List<Frame> frames = clip.subList(0, gop == 1 ? 40 : FRAMES);
    double target = targetFor(frames, gop);
    assertThat(bitrate(code(frames, steered(frames, target).gop(gop).lookahead(0))))
        .isCloseTo(target, withinPercentage(3));
  }

  @Test
  void holdsATargetWithLookAhead() {
    assumeTrue(hasFeedback());
    double target = targetFor(clip, 32);
    assertThat(bitrate(code(clip, steered(clip, target).lookahead(40))))
        .isCloseTo(target, withinPercentage(3));
  }

  @Test
  void holdsATargetWithoutKnowingTheLength() {
    assumeTrue(hasFeedback());
    double target = targetFor(clip, 32);
    try (var encoder = withController(builder(clip).bitrate(target)).openLive()) {
      assertThat(bitrate(clip.stream().map(frame -> encoder.encode(frame).frame()).toList()))
          .isCloseTo(target, withinPercentage(4));
    }
  }

  @Test
  void goesToTheEndOfTheRangeForATargetOutOfReach() {
    assumeTrue(hasFeedback());
    List<Frame> frames = clip.subList(0, 24);
    assertThat(code(frames, steered(frames, 30)).getLast().action().lambda())
        .isLessThan(4 * model.lambdaRange().min());
    assertThat(code(frames, steered(frames, 3e8)).getLast().action().lambda())
        .isGreaterThan(model.lambdaRange().max() / 4);
  }

  @Test
  void decidesTheSameTwice() {
    List<Frame> frames = clip.subList(0, 12);
    var first = code(frames, steered(frames, 60_000).gop(8)).stream().map(EncodedFrame::action);
    assertThat(code(frames, steered(frames, 60_000).gop(8)))
        .map(EncodedFrame::action)
        .isEqualTo(first.toList());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void plansForOneOrTwoFramesOfOnePixel(int count) {
    List<Frame> dots = Collections.nCopies(count, Frame.allocate(Arena.ofAuto(), 1, 1));
    assertThat(code(dots, steered(dots, 15_000))).hasSize(count);
  }

  private double targetFor(List<Frame> frames, int gop) {
    return targets.computeIfAbsent(
        gop, _ -> bitrate(code(frames, builder(frames).lambda(LAMBDA).gop(gop))));
  }

  private EncoderBuilder steered(List<Frame> frames, double bitrate) {
    return withController(
        builder(frames).bitrate(bitrate).frameCount(frames.size()).preview(frames::forEach));
  }

  private EncoderBuilder builder(List<Frame> frames) {
    Frame first = frames.getFirst();
    return Encoder.builder(VideoFormat.of(first.width(), first.height(), new Ratio(FRAME_RATE, 1)))
        .model(model)
        .threads(1)
        .onWarning(_ -> {});
  }

  private static List<EncodedFrame> code(List<Frame> frames, EncoderBuilder settings) {
    var coded = new ArrayList<EncodedFrame>();
    try (var encoder = settings.open(OutputStream.nullOutputStream())) {
      encoder.encodeAll(frames, coded::add);
    }
    return coded;
  }

  private static double bitrate(List<EncodedFrame> coded) {
    return 8 * FRAME_RATE * coded.stream().mapToInt(EncodedFrame::bytes).average().orElseThrow();
  }

  private static List<Frame> scene() {
    var scene = new SyntheticClip(128, 96, 5);
    var frames = new ArrayList<Frame>();
    for (int i = 0; i < FRAMES; i++) {
      frames.add(Frame.allocate(Arena.ofAuto(), 128, 96));
      scene.render(i, frames.getLast());
    }
    return frames;
  }
}
