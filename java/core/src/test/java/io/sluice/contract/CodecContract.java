package io.sluice.contract;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.sluice.SluiceException;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.Distortion;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.SyntheticClip;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What every codec must do. Extend it in a test of your own, with JUnit 5 and AssertJ. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
public abstract class CodecContract {
  private static final int SIDE = 64;

  private CodecModel model;

  /** Loads the model, once for the class. */
  protected abstract CodecModel model();

  /** Returns a frame of a moving scene. */
  protected Frame source(int width, int height, int index) {
    Frame frame = Frame.allocate(Arena.ofAuto(), width, height);
    new SyntheticClip(width, height, 7).render(index, frame);
    return frame;
  }

  /** Returns a frame's samples, packed. */
  protected static byte[] samples(Frame frame) {
    var bytes = new byte[(int) Frame.byteSize(frame.width(), frame.height())];
    frame.copyTo(Frame.packed(MemorySegment.ofArray(bytes), frame.width(), frame.height()));
    return bytes;
  }

  /** Returns the type of a frame in a video with one intra frame. */
  protected static FrameType type(int index) {
    return index == 0 ? FrameType.INTRA : FrameType.PREDICTED;
  }

  /** Opens a codec on the class's model. */
  protected Codec open(int width, int height, int threads) {
    return model.open(VideoFormat.of(width, height, new Ratio(30, 1)), threads);
  }

  @BeforeAll
  void load() {
    model = model();
  }

  @AfterAll
  void unload() {
    model.close();
  }

  @ParameterizedTest
  @CsvSource({"100, 50", "67, 65", "2, 2", "1, 1"})
  void theDecoderShowsTheEncodersPictureAsLambdaAndScaleChange(int width, int height) {
    double[] scales = {1, 1, 0.5, 0.77, 1};
    try (var encoder = open(width, height, 1);
        var decoder = open(width, height, 1)) {
      for (int index = 0; index < scales.length; index++) {
        var action = new Action(lambda(index / 4.0), scales[index]);
        Frame source = source(width, height, index);
        CodedFrame coded = encoder.encode(source, type(index), action);
        Frame shown = decoder.decode(coded.payload(), type(index), action);

        assertThat(samples(shown)).isEqualTo(samples(coded.picture()));
        assertThat(coded.distortion().psnrYuv())
            .isCloseTo(Distortion.between(source, shown).psnrYuv(), within(1e-6));
      }
    }
  }

  @Test
  void rateAndQualityRiseWithLambda() {
    long lastBytes = 0;
    double lastPsnr = 0;
    for (double place : new double[] {0, 0.5, 1}) {
      long bytes = 0;
      double psnr = 0;
      try (var codec = open(SIDE, SIDE, 1)) {
        for (int index = 0; index < 3; index++) {
          var coded =
              codec.encode(source(SIDE, SIDE, index), type(index), new Action(lambda(place), 1));
          bytes += coded.payload().byteSize();
          psnr += coded.distortion().psnrYuv();
        }
      }
      assertThat(bytes).isGreaterThan(lastBytes);
      assertThat(psnr).isGreaterThan(lastPsnr);
      lastBytes = bytes;
      lastPsnr = psnr;
    }
  }

  @Test
  void realBytesAreWithinOnePercentOfTheEstimate() {
    try (var codec = open(SIDE, SIDE, 1)) {
      for (int index = 0; index < 3; index++) {
        var coded =
            codec.encode(source(SIDE, SIDE, index), type(index), new Action(lambda(0.8), 1));

        assertThat(8.0 * coded.payload().byteSize())
            .isCloseTo(coded.estimatedBits(), within(0.01 * coded.estimatedBits() + 24));
      }
    }
  }

  @Test
  void restoringASnapshotUndoesTheFramesSince() {
    var action = new Action(lambda(0.5), 1);
    try (var codec = open(SIDE, SIDE, 1)) {
      codec.encode(source(SIDE, SIDE, 0), FrameType.INTRA, action);
      codec.encode(source(SIDE, SIDE, 1), FrameType.PREDICTED, action);
      try (var snapshot = codec.save()) {
        Frame next = source(SIDE, SIDE, 2);
        byte[] first = codec.encode(next, FrameType.PREDICTED, action).payload().toArray(JAVA_BYTE);
        for (int index = 0; index < 5; index++) {
          codec.encode(source(SIDE, SIDE, 9 + index), type(index), new Action(lambda(0.2), 1));
        }
        snapshot.restore();

        assertThat(codec.encode(next, FrameType.PREDICTED, action).payload().toArray(JAVA_BYTE))
            .isEqualTo(first);
      }
    }
  }

  @Test
  void featuresAreZeroUntilAFrameIsCoded() {
    MemorySegment maps =
        Arena.ofAuto().allocate(JAVA_FLOAT, Codec.FEATURE_MAPS * 5 * 3).fill((byte) 1);
    try (var codec = open(SIDE, SIDE, 1)) {
      codec.features(5, 3, maps);
      assertThat(maps.toArray(JAVA_FLOAT)).containsOnly(0);

      for (int index = 0; index < 2; index++) {
        codec.encode(source(SIDE, SIDE, index), type(index), new Action(lambda(0.7), 1));
      }
      codec.features(5, 3, maps);
      float sum = 0;
      for (float value : maps.toArray(JAVA_FLOAT)) {
        assertThat(value).isBetween(0f, 4f);
        sum += value;
      }
      assertThat(sum).isPositive();
    }
  }

  @Test
  void aFramePredictedFromNothingIsRefused() {
    try (var decoder = open(SIDE, SIDE, 1)) {
      MemorySegment payload = Arena.ofAuto().allocate(8);

      assertThatThrownBy(
              () -> decoder.decode(payload, FrameType.PREDICTED, new Action(lambda(0.5), 1)))
          .isInstanceOf(SluiceException.class);
    }
  }

  @Test
  void useAfterCloseIsAnException() {
    var codec = open(SIDE, SIDE, 1);
    codec.close();

    assertThatThrownBy(
            () -> codec.encode(source(SIDE, SIDE, 0), FrameType.INTRA, new Action(lambda(0.5), 1)))
        .isInstanceOf(IllegalStateException.class);
  }

  /** Returns the lambda at a place from 0 to 1 in the model's range, on a log scale. */
  private double lambda(double place) {
    LambdaRange range = model.lambdaRange();
    return range.min() * Math.pow(range.max() / range.min(), place);
  }
}
