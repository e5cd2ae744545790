package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sluice.testing.Ground;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a file gets with no option: {@code lite} with B-frames, and the rule that steers them. */
class PyramidTest {
  private static final VideoFormat FORMAT = VideoFormat.of(192, 128, new Ratio(30, 1));
  private static final int FRAMES = 65;
  private static final List<Frame> SWAYING =
      frames(i -> (x, y) -> Ground.at(x + 0.3 * i + 2 * Math.sin(y / 40.0 + i / 9.0), y));

  @Test
  void calmVideoHasMiniGopsOf32AndNeedsFarFewerBitsThanInOrder() {
    Scenes.Recording reordered = encode(settings(), SWAYING);
    Scenes.Recording inOrder = encode(settings().bitrate(1.15 * 40_000).bframes(0), SWAYING);

    assertThat(anchors(reordered)).containsExactly(0L, 32L, 64L);
    assertThat(anchors(inOrder)).hasSize(FRAMES);
    assertThat(8.0 * reordered.stream().byteSize() * 30 / FRAMES)
        .isCloseTo(40_000, withinPercentage(2));
    assertThat(psnr(reordered)).isGreaterThan(psnr(inOrder));
    assertThat(Scenes.play(Decoder.builder(), reordered.bytes()))
        .isEqualTo(new Scenes.Playback(reordered.pictures(), List.of(), List.of()));
  }

  @Test
  void miniGopsAreShorterWhereThePictureKeepsChanging() {
    assertThat(anchors(encode(settings(), frames(i -> (x, y) -> Ground.at(x + 9 * i, y)))))
        .startsWith(0L, 16L, 32L);
  }

  @Test
  void aMiniGopEndsAtACutEvenWhereNoKeyFrameMayFall() {
    assertThat(
            anchors(
                encode(
                    settings().gop(100),
                    frames(i -> (x, y) -> Ground.at(x, y + (i < 21 ? 0 : 5000))))))
        .startsWith(0L, 20L, 21L);
  }

  @Test
  void theBytesDoNotDependOnTheThreads() {
    assertThat(encode(settings().threads(3), SWAYING).bytes())
        .isEqualTo(encode(settings().threads(1), SWAYING).bytes());
  }

  @Test
  void aSeekGivesTheSamePictures(@TempDir Path folder) throws IOException {
    Scenes.Recording recording = encode(settings(), SWAYING);
    try (var decoder = Decoder.open(Files.write(folder.resolve("clip"), recording.bytes()))) {
      for (int frame : new int[] {47, 5, 64, 33, 32}) {
        decoder.seek(frame);
        assertThat(Scenes.digest(decoder.iterator().next().picture()))
            .isEqualTo(recording.pictures().get(frame));
      }
    }
  }

  @Test
  void aSmallBufferHoldsWithNoFrameRepeated() {
    Scenes.Recording recording = encode(settings().buffer(48_000, 16_000), SWAYING);

    Scenes.assertFits(recording, 48_000, 16_000);
    assertThat(recording.frames())
        .anyMatch(frame -> frame.layer() > 0)
        .noneMatch(frame -> frame.rescue() == Rescue.REPEATED);
  }

  @Test
  void anUnchangedFrameCostsAFewBytes() {
    Scenes.Recording recording = encode(settings().bitrate(20_000), frames(_ -> Ground::at));

    assertThat(
            recording.frames().stream()
                .filter(frame -> frame.layer() > 0)
                .mapToInt(EncodedFrame::bytes)
                .average()
                .orElseThrow())
        .isLessThan(10);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, FRAMES})
  void aVideoThatStopsMovingStillMeetsItsTarget(int length) {
    double bitrate = length == 1 ? 600_000 : 50_000;
    Scenes.Recording recording =
        Scenes.submit(
            Encoder.builder(FORMAT).bitrate(bitrate).frameCount(length),
            length,
            i -> SWAYING.get(Math.min(4 * i, 60)));

    assertThat(8.0 * recording.stream().byteSize() * 30 / length)
        .isCloseTo(bitrate, withinPercentage(3));
  }

  @Test
  void greyStaysExactlyGrey() {
    try (var decoder =
        Decoder.builder()
            .open(
                new ByteArrayInputStream(encode(settings().bitrate(8000), SWAYING).bytes()), "")) {
      var values = new HashSet<Integer>();
      for (DecodedFrame frame : decoder) {
        for (Plane plane : frame.picture().planes().subList(1, 3)) {
          IntStream.range(0, 96 * 64).forEach(at -> values.add(plane.get(at % 96, at / 96)));
        }
      }
      assertThat(values).containsExactly(128);
    }
  }

  private static List<Frame> frames(IntFunction<Ground.Painter> scene) {
    return IntStream.range(0, FRAMES).mapToObj(i -> Ground.paint(FORMAT, scene.apply(i))).toList();
  }

  private static EncoderBuilder settings() {
    return Encoder.builder(FORMAT).bitrate(40_000).frameCount(FRAMES).onWarning(_ -> {});
  }

  private static Scenes.Recording encode(EncoderBuilder settings, List<Frame> frames) {
    return Scenes.submit(settings, frames.size(), frames::get);
  }

  private static List<Long> anchors(Scenes.Recording recording) {
    return recording.frames().stream()
        .filter(frame -> frame.layer() == 0)
        .map(EncodedFrame::index)
        .toList();
  }

  private static double psnr(Scenes.Recording recording) {
    return recording.frames().stream()
        .mapToDouble(frame -> frame.distortion().psnrY())
        .average()
        .orElseThrow();
  }
}
