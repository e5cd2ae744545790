package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sluice.codec.FrameType;
import io.sluice.testing.DeflateModel;
import io.sluice.testing.Fixtures;
import io.sluice.video.Frame;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Senders that restart, stray, skip frames and change their size. */
class LiveSendersTest {
  @AutoClose private final LiveDecoder decoder = Scenes.decoder().openLive();

  @ParameterizedTest
  @CsvSource({"14, 0", "14, 3", "200, 1", "128, 128", "0, 40"})
  void aRestartIsExactWithinARoundTripAndNeverWronglyExact(int earlier, int lost) {
    try (var first = open();
        var second = open()) {
      IntStream.range(0, earlier)
          .forEach(i -> decoder.decode(first.encode(Scenes.waves(i)).bytes()));
      IntStream.range(0, lost).forEach(i -> second.encode(Scenes.waves(-i)));

      List<Boolean> exact =
          IntStream.range(0, 6).mapToObj(i -> send(second, Scenes.noise(i))).toList();

      assertThat(exact.subList(2, 6)).containsOnly(true);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void aLatePacketOfAnEarlierSenderCostsNothing(int late) {
    try (var earlier = open();
        var live = open()) {
      List<Packet> old = List.of(earlier.encode(Scenes.noise(0)), earlier.encode(Scenes.noise(1)));
      IntStream.range(0, 5).forEach(i -> send(live, Scenes.waves(i)));
      decoder.decode(old.get(late).bytes());

      assertThat(IntStream.range(5, 9).mapToObj(i -> send(live, Scenes.waves(i))))
          .containsOnly(true);
    }
  }

  @Test
  void aServedReportCostsNothingHoweverLateAndOften() {
    try (var encoder = open()) {
      var bytes = new ArrayList<Integer>();
      for (int i = 0; i < 600; i++) {
        Packet packet = encoder.encode(Scenes.waves(0));
        assertThat(packet.frame().type() == FrameType.INTRA).isEqualTo(i == 0);
        bytes.add(packet.bytes().length);
        IntStream.range(0, i < 5 ? 0 : 1000).forEach(_ -> encoder.reportLoss(new Loss(3, 4)));
      }
      assertThat(bytes.subList(200, 600)).containsOnly(bytes.get(200));
    }
  }

  @Test
  void captureTimesAndSizesComeBackAndTheRateGoesByTheClock() {
    var recorded = new ByteArrayOutputStream();
    try (var encoder =
            Encoder.builder(Scenes.FORMAT).bitrate(10_000).buffer(20_000, 10_000).openLive();
        var receiver = Decoder.builder().openLive()) {
      for (int i = 0; i < 200; i++) {
        Duration time = Duration.ofHours(9).plusMillis(100L * i + 13 * (i % 3));
        // Waves alone would be exact at under this rate.
        Frame whole = Scenes.waves(5 * i);
        Fixtures.addGrain(List.of(whole), 2);
        Frame frame = i / 70 == 1 ? whole.crop(0, 0, 32, 48) : whole;
        Packet packet = encoder.encode(frame, time);
        recorded.writeBytes(packet.bytes());

        DecodedFrame shown = receiver.decode(packet.bytes()).getFirst();
        assertThat(List.of(shown.index(), shown.concealed(), shown.picture().width()))
            .isEqualTo(List.of((long) i, false, frame.width()));
        assertThat(shown.time()).isCloseTo(time, Duration.ofMillis(1));
      }
      recorded.writeBytes(encoder.endMark());
    }
    assertThat(8.0 * recorded.size() / 20).isCloseTo(10_000, withinPercentage(8));
    assertThat(Scenes.play(Decoder.builder(), recorded.toByteArray()))
        .satisfies(
            played -> assertThat(played.pictures()).hasSize(200),
            played -> assertThat(played.damage()).isEmpty());
  }

  @Test
  void aPicturePastTheLimitIsRefusedBeforeACodecIsOpened() {
    var model = new DeflateModel();
    try (var encoder = open();
        var small = Decoder.builder().model(model).maxPixels(64 * 48 - 1).openLive()) {
      byte[] packet = encoder.encode(Scenes.waves(0)).bytes();

      assertThatThrownBy(() -> small.decode(packet)).hasMessageContainingAll("64x48", "limit");
      assertThat(model.stillOpen()).isZero();
    }
  }

  private static LiveEncoder open() {
    return Scenes.encoder().lambda(512).gop(100_000).openLive();
  }

  /** Runs the loop of the manual for one frame, and tells whether it came out exact. */
  private boolean send(LiveEncoder encoder, Frame frame) {
    Packet packet = encoder.encode(frame);
    List<DecodedFrame> exact =
        decoder.decode(packet.bytes()).stream().filter(shown -> !shown.concealed()).toList();
    exact.forEach(
        shown ->
            assertThat(Scenes.digest(shown.picture()))
                .isEqualTo(Scenes.digest(packet.frame().picture())));
    decoder.loss().ifPresent(encoder::reportLoss);
    return !exact.isEmpty();
  }
}
