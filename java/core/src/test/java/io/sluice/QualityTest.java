package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sluice.codec.CodecModel;
import io.sluice.codec.FrameType;
import io.sluice.testing.Fixtures;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoWriter;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Constant quality, and the first pass, on the built-in codec. */
class QualityTest {
  private static final VideoFormat FORMAT =
      VideoFormat.of(Fixtures.WIDTH, Fixtures.HEIGHT, new Ratio(30, 1));

  @AutoClose private final CodecModel model = Fixtures.lite();

  @Test
  void withNoTargetItHoldsTheUsualQualityWithBframes() {
    List<Frame> clip = Fixtures.moving(20, 1);
    List<EncodedFrame> plain = code(builder(), clip);

    assertThat(plain).anyMatch(frame -> frame.type() == FrameType.BIDIRECTIONAL);
    assertThat(bytes(plain))
        .isEqualTo(bytes(code(builder().quality(EncoderBuilder.USUAL_QUALITY), clip)));
  }

  @Test
  void aHigherQualityTakesMoreBitsAndAHarderVideoToo() {
    List<Frame> clip = Fixtures.moving(20, 1);
    List<EncodedFrame> low = code(builder().quality(40), clip);
    List<EncodedFrame> high = code(builder().quality(80), clip);
    Fixtures.addGrain(clip, 12);

    assertThat(bytes(high)).isGreaterThan(2 * bytes(low));
    assertThat(psnr(high)).isGreaterThan(psnr(low) + 4);
    assertThat(bytes(code(builder().quality(80), clip))).isGreaterThan(2 * bytes(high));
  }

  @Test
  void aBufferCapsAQualityWithNoRescueAndChangesNothingWhereThereIsRoom() {
    List<Frame> clip = Fixtures.moving(90, 1);
    int free = bytes(code(builder().quality(80), clip));
    double maxrate = 8.0 * free / 3 / 3;
    List<EncodedFrame> capped = code(builder().quality(80).buffer(maxrate, maxrate), clip);

    assertThat(8.0 * bytes(capped)).isBetween(2.8 * maxrate, 3.9 * maxrate);
    assertThat(capped).allMatch(frame -> frame.rescue() == Rescue.NONE);
    assertThat(bytes(code(builder().quality(80).buffer(1e8, 1e8), clip))).isEqualTo(free);
  }

  @Test
  void aPlainLambdaUnderABufferSavesItForTheKeyFrames() {
    List<Frame> clip = Fixtures.moving(96, 2);
    int free = bytes(code(builder().lambda(4000).gop(32), clip));
    double maxrate = 8.0 * free / 3.2 / 2;
    List<EncodedFrame> capped = code(builder().lambda(4000).gop(32).buffer(maxrate, maxrate), clip);

    for (int key : new int[] {32, 64}) {
      assertThat(psnr(capped.subList(key, key + 1)))
          .isGreaterThan(psnr(capped.subList(key - 1, key)) - 1);
    }
    assertThat(bytes(code(builder().lambda(4000).gop(32).buffer(1e8, 1e8), clip))).isEqualTo(free);
  }

  @Test
  void aFirstPassGivesTheBitsOfALongCardToTheActionBeforeIt() {
    var clip = new ArrayList<>(Fixtures.moving(100, 3));
    Frame card = Fixtures.moving(1, 1).getFirst();
    Fixtures.fade(card, 0);
    clip.addAll(Collections.nCopies(200, card));
    Supplier<EncoderBuilder> settings = () -> builder().bitrate(30_000).lookahead(40);
    List<EncodedFrame> twice = code(settings.get().preview(clip::forEach), clip);

    assertThat(8.0 * bytes(twice) / 10).isCloseTo(30_000, withinPercentage(3));
    assertThat(psnr(twice.subList(0, 33)))
        .isGreaterThan(psnr(code(settings.get(), clip).subList(0, 33)) + 2);
  }

  @Test
  void aReaderOfAFileGivesTheFirstPassByItself(@TempDir Path folder) {
    List<Frame> clip = Fixtures.moving(80, 3);
    Fixtures.addGrain(clip.subList(60, 80), 10);
    try (var writer = VideoWriter.create(folder.resolve("clip.y4m"), FORMAT)) {
      clip.forEach(writer::write);
    }
    Supplier<EncoderBuilder> settings = () -> builder().bitrate(200_000).lookahead(33);
    try (var video = VideoReader.open(folder.resolve("clip.y4m"))) {
      assertThat(psnr(code(settings.get(), video)))
          .isEqualTo(psnr(code(settings.get().preview(clip::forEach), clip)))
          .isNotEqualTo(psnr(code(settings.get(), clip)));
    }
  }

  @Test
  void aQualityIsRefusedBesideATargetAndByAControllerThatNeedsOne() {
    var output = OutputStream.nullOutputStream();

    assertThatThrownBy(() -> builder().quality(101)).hasMessageContaining("0 to 100");
    assertThatThrownBy(() -> builder().quality(50).bitrate(1e5).open(output))
        .hasMessageContaining("one of them");
    assertThatThrownBy(() -> builder().controller("pid").open(output))
        .hasMessageContainingAll("pid", "target");
  }

  private EncoderBuilder builder() {
    return Encoder.builder(FORMAT).model(model).threads(1).onWarning(_ -> {});
  }

  private static List<EncodedFrame> code(EncoderBuilder settings, Iterable<Frame> frames) {
    var coded = new ArrayList<EncodedFrame>();
    try (var encoder = settings.open(OutputStream.nullOutputStream())) {
      encoder.encodeAll(frames, coded::add);
    }
    return coded;
  }

  private static int bytes(List<EncodedFrame> frames) {
    return frames.stream().mapToInt(EncodedFrame::bytes).sum();
  }

  private static double psnr(List<EncodedFrame> frames) {
    return frames.stream().mapToDouble(frame -> frame.distortion().psnrY()).average().orElseThrow();
  }
}
