package io.sluice;

import static io.sluice.Scenes.encoder;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.testing.DeflateModel;
import io.sluice.video.Frame;
import io.sluice.video.VideoReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EncoderTest {
  @Test
  void theDecoderGivesExactlyTheEncodersPictures() {
    var recording = Scenes.record(encoder().lambda(512).gop(7).scale(0.7), 20, Scenes::waves);

    var playback = Scenes.play(recording.bytes());

    assertThat(playback.pictures()).isEqualTo(recording.pictures()).doesNotHaveDuplicates();
    assertThat(playback.damage()).isEmpty();
  }

  @Test
  void fixedLambdaIsDoubledForTheIntraFrameOfEachGop() {
    var frames = Scenes.record(encoder().lambda(512).gop(3), 5, Scenes::waves).frames();

    assertThat(frames)
        .extracting(frame -> frame.action().lambda())
        .containsExactly(1024.0, 512.0, 512.0, 1024.0, 512.0);
  }

  @Test
  void theControllerIsChargedForEveryByteOfTheFile() {
    var controller = new Scenes.Stubborn(512);

    var recording = Scenes.record(encoder().controller(controller).gop(4), 10, Scenes::waves);

    assertThat(controller.outcomes.stream().mapToLong(Outcome::bits).sum())
        .isEqualTo(8 * recording.stream().byteSize());
  }

  @Test
  void theControllerSeesTheTargetOfEachMomentAndTheFramesLeft() {
    var seen = new ArrayList<String>();
    var controller =
        new Scenes.Stubborn(512) {
          @Override
          public Action plan(Observation frame) {
            long left = frame.remainingFrames().orElse(-1);
            seen.add(frame.targetBitsPerFrame() + " " + left + " " + frame.gopPosition());
            return super.plan(frame);
          }
        };
    var settings = encoder().bitrate(seconds -> seconds < 0.05 ? 30_000 : 60_000);

    Scenes.record(settings.controller(controller).frameCount(3).gop(3), 4, Scenes::waves);

    assertThat(seen).containsExactly("1000.0 3 0", "1000.0 2 1", "2000.0 1 2", "2000.0 -1 0");
  }

  @Test
  void theFirstReaderGivesTheLengthUnlessTheBuilderDid() {
    assertThat(framesLeft(encoder(), 3)).containsExactly(3L, 2L, 1L);
    assertThat(framesLeft(encoder().frameCount(5).lookahead(0), 2)).containsExactly(5L, 4L);
    assertThat(framesLeft(encoder().lookahead(0), 1, 3)).containsExactly(1L, -1L, -1L, -1L);
  }

  private static List<Long> framesLeft(EncoderBuilder settings, int... readerLengths) {
    var seen = new ArrayList<Long>();
    var controller =
        new Scenes.Stubborn(512) {
          @Override
          public Action plan(Observation frame) {
            seen.add(frame.remainingFrames().orElse(-1));
            return super.plan(frame);
          }
        };
    try (var encoder =
        settings.bitrate(30_000).controller(controller).open(new ByteArrayOutputStream())) {
      for (int length : readerLengths) {
        try (var video = VideoReader.synthetic(Scenes.FORMAT, length, 1)) {
          encoder.encodeAll(video);
        }
      }
    }
    return seen;
  }

  @Test
  void framesInNativeMemoryReachTheCodecUncopied() {
    var model = new DeflateModel();
    try (var arena = Arena.ofConfined()) {
      Frame frame = Frame.allocate(arena, Scenes.WIDTH, Scenes.HEIGHT);

      Scenes.record(encoder().model(model).lambda(512), 1, _ -> frame);

      assertThat(model.sourceAddresses()).containsExactly(frame.y().samples().address());
    }
  }

  @Test
  void targetsOutOfReachFinishAndWarnWithTheRateReached() {
    var warnings = new ArrayList<String>();
    var low = encoder().bitrate(1000).controller(new Scenes.Stubborn(1)).onWarning(warnings::add);
    var high = encoder().bitrate(1e9).controller(new Scenes.Stubborn(1e5)).onWarning(warnings::add);

    long bytes = Scenes.record(low, 30, Scenes::noise).stream().byteSize();
    Scenes.record(high, 30, Scenes::waves);

    assertThat(warnings).hasSize(2);
    assertThat(warnings.getFirst())
        .contains("1.0 kbit/s is below", "reached is " + Math.round(bytes * 0.08) / 10.0);
    assertThat(warnings.getLast()).contains("is above what the codec can reach");
  }

  @Test
  void targetsThatAreMetGiveNoWarning() {
    var warnings = new ArrayList<String>();
    var first = Scenes.record(encoder().controller(new Scenes.Stubborn(512)), 30, Scenes::waves);
    var settings = encoder().bitrate(8.0 * first.stream().byteSize()).onWarning(warnings::add);

    Scenes.record(settings.controller(new Scenes.Stubborn(512)), 30, Scenes::waves);

    assertThat(warnings).isEmpty();
  }

  @Test
  void earlierFilesStayUntilTheEncoderClosesWell(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("out.sluice"), "earlier");

    try (var aborted = encoder().lambda(512).open(file)) {
      aborted.encode(Scenes.waves(0));
      aborted.abort();
    }
    assertThatThrownBy(() -> encoder().lambda(512).open(file).close())
        .isInstanceOf(SluiceException.class)
        .hasMessageContaining("no frames");
    try (var failed = encoder().lambda(512).open(file)) {
      assertThatIllegalArgumentException()
          .isThrownBy(
              () ->
                  failed.encodeAll(List.of(Scenes.waves(0), Frame.allocate(Arena.ofAuto(), 8, 8))))
          .withMessageContaining("8x8");
    }
    assertThat(file).hasContent("earlier");

    var encoder = encoder().lambda(512).open(file);
    encoder.encode(Scenes.waves(0));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> encoder.encode(Frame.allocate(Arena.ofAuto(), 8, 8)));
    encoder.close();
    assertThat(file).hasSize(encoder.summary().bytes());
    try (var files = Files.list(folder)) {
      assertThat(files).containsExactly(file);
    }
  }

  @Test
  void videosThatBreakOffLeaveTheEarlierFile(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("out.sluice");
    try (var encoder = encoder().lambda(512).open(file)) {
      encoder.encodeAll(List.of(Scenes.waves(0), Scenes.waves(1), Scenes.waves(2)));
    }
    byte[] earlier = Files.readAllBytes(file);
    assertThat(earlier).isEqualTo(Scenes.record(encoder().lambda(512), 3, Scenes::waves).bytes());

    Iterable<Frame> cut =
        () -> IntStream.range(0, 3).mapToObj(EncoderTest::frameOfCutVideo).iterator();
    try (var encoder = encoder().lambda(512).open(file)) {
      assertThatThrownBy(() -> encoder.encodeAll(cut)).hasMessage("cut short");
      assertThat(encoder.summary().frames()).isEqualTo(2);
    }

    assertThat(file).hasBinaryContent(earlier);
  }

  private static Frame frameOfCutVideo(int index) {
    if (index == 2) {
      throw new SluiceException("cut short");
    }
    return Scenes.waves(index);
  }

  @Test
  void fullDisksAreClearErrorsAndLeaveNothingOpen() {
    var model = new DeflateModel();
    var full =
        new OutputStream() {
          @Override
          public void write(int value) throws IOException {
            throw new IOException("No space left on device");
          }

          @Override
          public void write(byte[] bytes, int offset, int length) throws IOException {
            write(0);
          }
        };

    assertThatThrownBy(
            () -> {
              try (var encoder = encoder().model(model).lambda(512).open(full)) {
                encoder.encode(Scenes.waves(0));
              }
            })
        .isInstanceOf(SluiceException.class)
        .hasMessageContaining("No space left");
    assertThat(model.stillOpen()).isZero();
  }

  @Test
  void settingsThatCannotBeRightAreRefused() {
    List<Runnable> calls =
        List.of(
            () -> encoder().controller("pid").openLive(),
            () -> encoder().lambda(512).bitrate(1e5).openLive(),
            () -> encoder().lambda(512).controller("pid").openLive(),
            () -> encoder().lambda(512).threads(-1).openLive(),
            () -> encoder().bitrate(Double.NaN),
            () -> encoder().gop(0),
            () -> encoder().scale(0.4),
            () -> encoder().buffer(100, 1e5),
            () -> encoder().buffer(1e5, 100));

    assertThat(calls)
        .allSatisfy(call -> assertThatIllegalArgumentException().isThrownBy(call::run));
  }

  @Test
  void oneControllerNeverServesTwoEncoders() {
    var settings = encoder().bitrate(1e5).controller(new Scenes.Stubborn(512));
    settings.openLive().close();

    assertThatIllegalArgumentException().isThrownBy(settings::openLive);
  }

  @ParameterizedTest
  @ValueSource(strings = {"clip.sluice", "clip.mkv"})
  void aRecordingThatIsInterruptedIsCompleted(String name, @TempDir Path folder) {
    try (var encoder = encoder().lambda(512).open(folder.resolve(name))) {
      encoder.encode(Scenes.waves(0));
      Thread.currentThread().interrupt();
      encoder.encode(Scenes.waves(1));
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
    assertThat(StreamInfo.read(folder.resolve(name)).frames()).isEqualTo(2);
  }

  @Test
  void inspectionAgreesWithTheEncoder() {
    var recording = Scenes.record(encoder().lambda(512).gop(4), 10, Scenes::waves);
    var packets = new ArrayList<PacketInfo>();

    var info = StreamInfo.read(new ByteArrayInputStream(recording.bytes()), "clip", packets::add);

    assertThat(info.format()).isEqualTo(Scenes.FORMAT);
    assertThat(List.of(info.frames(), info.intraFrames())).containsExactly(10L, 3L);
    assertThat(info.bitrate()).isCloseTo(24.0 * recording.stream().byteSize(), within(1e-6));
    EncodedFrame frame = recording.frames().get(4);
    assertThat(packets.get(4))
        .isEqualTo(
            new PacketInfo(
                4,
                recording.offsetOf(4),
                frame.bytes(),
                FrameType.INTRA,
                frame.action(),
                false,
                frame.time()));
  }

  @Test
  void joinedPartsAreTheStreamOfOneRun(@TempDir Path folder) throws IOException {
    var settings = encoder().lambda(512).gop(4);
    Path first =
        Files.write(folder.resolve("a"), Scenes.record(settings, 8, Scenes::waves).bytes());
    Path second =
        Files.write(
            folder.resolve("b"), Scenes.record(settings, 3, i -> Scenes.waves(8 + i)).bytes());
    var joined = new ByteArrayOutputStream();

    assertThat(StreamJoiner.join(List.of(first, second), joined)).isEqualTo(11);

    assertThat(joined.toByteArray()).isEqualTo(Scenes.record(settings, 11, Scenes::waves).bytes());
  }
}
