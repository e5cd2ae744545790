package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Scenes.Playback;
import io.sluice.Scenes.Recording;
import io.sluice.codec.Action;
import io.sluice.codec.FramePlan;
import io.sluice.codec.FrameType;
import io.sluice.control.Observation;
import io.sluice.testing.ReorderingModel;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReorderingTest {
  private final ReorderingModel model = new ReorderingModel();

  @Test
  void packetsComeInTheOrderOfCodingAndPicturesInTheOrderOfShowing() {
    Recording recording = Scenes.submit(settings().gop(12), 15, Scenes::waves);

    assertThat(packets(recording))
        .extracting(packet -> packet.type().letter() + packet.index())
        .containsExactly(
            "I0", "P8", "B4", "B2", "B1", "B3", "B6", "B5", "B7", "P11", "B9", "B10", "I12", "P14",
            "B13");
    assertThat(recording.frames()).extracting(EncodedFrame::index).isSorted();
    assertThat(recording.frames())
        .extracting(EncodedFrame::layer)
        .startsWith(0, 3, 2, 3, 1, 3, 2, 3, 0);
    assertThat(recording.frames()).allMatch(frame -> frame.distortion().psnrY() > 30);
    assertThat(play(recording.bytes()))
        .isEqualTo(new Playback(recording.pictures(), List.of(), List.of()));
  }

  @Test
  void whoeverDoesNotDeclareItGetsFramesInOrder() {
    var warnings = new ArrayList<String>();
    for (EncoderBuilder settings :
        List.of(
            Scenes.encoder().lambda(512),
            Scenes.encoder().model(model).lookahead(8).controller(new Scenes.Stubborn(512)))) {
      Recording recording =
          Scenes.submit(settings.bframes(3).onWarning(warnings::add), 9, Scenes::waves);

      assertThat(packets(recording)).extracting(PacketInfo::index).hasSize(9).isSorted();
    }
    assertThat(warnings).hasSize(2).allMatch(warning -> warning.contains("takes no B-frames"));
    assertThat(packets(Scenes.submit(Scenes.encoder().model(model).lambda(512), 9, Scenes::waves)))
        .extracting(PacketInfo::index)
        .isSorted();
  }

  @Test
  void theScheduleForetellsThePlans() {
    var foretold = new ArrayList<FramePlan>();
    var planned = new ArrayList<FramePlan>();
    var controller =
        new Scenes.Stubborn(512) {
          @Override
          public Action plan(Observation now) {
            IntStream.range(foretold.size(), 30)
                .mapToObj(now.schedule()::plan)
                .forEach(foretold::add);
            planned.add(now.schedule().plan(0));
            return super.plan(now);
          }

          @Override
          public boolean reorders() {
            return true;
          }
        };
    Scenes.submit(
        Scenes.encoder().model(model).controller(controller).gop(13).lookahead(8).frameCount(30),
        30,
        Scenes::waves);

    assertThat(planned).extracting(FramePlan::number).startsWith(0L, 8L, 4L);
    assertThat(foretold)
        .usingRecursiveFieldByFieldElementComparatorIgnoringFields("micros")
        .isEqualTo(planned);
  }

  @Test
  void aSeekFindsEveryFrameAndSkipsTheBframesOnItsWay(@TempDir Path folder) throws IOException {
    Recording recording = Scenes.submit(settings().gop(30), 45, Scenes::waves);
    try (var decoder =
        Decoder.builder()
            .model(model)
            .open(Files.write(folder.resolve("clip"), recording.bytes()))) {
      decoder.seek(24);
      decoder.iterator().next();
      assertThat(model.decoded()).isEqualTo(4 + 7);

      new SplittableRandom(1)
          .ints(80, 0, 45)
          .forEach(
              frame -> {
                decoder.seek(frame);
                assertThat(Scenes.digest(decoder.iterator().next().picture()))
                    .isEqualTo(recording.pictures().get(frame));
              });
    }
  }

  @Test
  void whicheverPacketIsDamagedEveryFrameIsExactOrMarked() {
    Recording recording = Scenes.submit(settings().gop(12), 26, Scenes::waves);
    for (PacketInfo packet : packets(recording).subList(1, 26)) {
      byte[] bytes = recording.bytes();
      bytes[(int) packet.offset() + packet.bytes() - 3] ^= 1;
      Playback playback = play(bytes);

      assertThat(playback.pictures()).hasSize(26);
      assertThat(playback.concealed())
          .contains(packet.index())
          .allMatch(frame -> frame / 12 == packet.index() / 12);
      IntStream.range(0, 26)
          .filter(frame -> !playback.concealed().contains((long) frame))
          .forEach(
              frame ->
                  assertThat(playback.pictures().get(frame))
                      .isEqualTo(recording.pictures().get(frame)));
    }
  }

  @Test
  void aStreamThatIsCutEndsBeforeItsFirstMissingFrame() {
    Recording recording = Scenes.submit(settings(), 9, Scenes::waves);
    Playback playback =
        play(Arrays.copyOf(recording.bytes(), (int) packets(recording).get(6).offset()));

    assertThat(playback.pictures()).isEqualTo(recording.pictures().subList(0, 5));
    assertThat(playback.damage()).singleElement().asString().contains("cut");
  }

  @Test
  void theBufferHoldsThoughFramesOfEveryTypeAreRepeated() {
    Recording recording =
        Scenes.submit(
            settings().lambda(30_000).gop(40).buffer(60_000, 9000),
            120,
            i -> i % 3 == 0 ? Scenes.noise(i) : Scenes.waves(i));

    Scenes.assertFits(recording, 60_000, 9000);
    assertThat(recording.frames())
        .filteredOn(frame -> frame.rescue() == Rescue.REPEATED)
        .extracting(EncodedFrame::type)
        .contains(FrameType.PREDICTED, FrameType.BIDIRECTIONAL);
    assertThat(play(recording.bytes()))
        .isEqualTo(new Playback(recording.pictures(), List.of(), List.of()));
  }

  private EncoderBuilder settings() {
    return Scenes.encoder().model(model).lambda(2048).bframes(7);
  }

  private Playback play(byte[] stream) {
    return Scenes.play(Decoder.builder().model(model), stream);
  }

  private static List<PacketInfo> packets(Recording recording) {
    var packets = new ArrayList<PacketInfo>();
    StreamInfo.read(new ByteArrayInputStream(recording.bytes()), "", packets::add);
    return packets;
  }
}
