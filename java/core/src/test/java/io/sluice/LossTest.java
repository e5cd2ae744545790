package io.sluice;

import static io.sluice.Scenes.encoder;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.codec.FrameType;
import io.sluice.testing.DeflateModel;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.io.ByteArrayOutputStream;
import java.lang.foreign.Arena;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class LossTest {
  private static final int NEVER = 1_000_000;

  /** What a receiver saw of a call, and which frames the sender coded as intra. */
  private record Seen(long frames, List<Long> concealed, List<Long> intra) {}

  @Test
  void unreportedLossLastsUntilTheNextIntraFrame() {
    Seen seen = call(encoder().gop(8), 12, i -> i == 3, NEVER);

    assertThat(seen.concealed()).containsExactly(3L, 4L, 5L, 6L, 7L);
    assertThat(seen.frames()).isEqualTo(12);
  }

  @Test
  void reportedLossIsMendedAfterOneRoundTripWithoutAnIntraFrame() {
    Seen seen = call(encoder().gop(NEVER), 30, i -> i == 3, 2);

    assertThat(seen.concealed()).containsExactly(3L, 4L, 5L, 6L);
    assertThat(seen.intra()).containsExactly(0L);
  }

  @Test
  void theLossOfTheMendingPacketIsMendedToo() {
    Seen seen = call(encoder().gop(NEVER), 30, i -> i == 3 || i == 7, 2);

    assertThat(seen.concealed()).isEqualTo(LongStream.range(3, 11).boxed().toList());
    assertThat(seen.intra()).containsExactly(0L);
  }

  @Test
  void lossesOlderThanTheHistoryCostOneIntraFrame() {
    Seen seen = call(encoder().gop(NEVER).lossHistory(3), 30, i -> i == 3, 5);

    assertThat(seen.intra()).containsExactly(0L, 10L);
    assertThat(seen.concealed().getLast()).isEqualTo(9);
  }

  @Test
  void lostIntraFramesAreSentAgain() {
    assertThat(call(encoder().gop(10), 16, i -> i == 10, 0).intra()).containsExactly(0L, 10L, 12L);
  }

  @Test
  void outagesLongerThanTheSequenceNumbersAreMended() {
    for (int end : new int[] {100, 110, 131, 140, 300}) {
      Seen seen = call(encoder().gop(NEVER), end + 50, i -> i >= 3 && i < end, 2);

      assertThat(seen.frames()).isEqualTo(end + 50);
      assertThat(seen.concealed().getLast()).isLessThan(end + 40);
    }
  }

  @Property(tries = 30, seed = "4")
  void underAnyLossEachFrameIsExactOrSaidToBeConcealed(@ForAll long seed) {
    var random = new SplittableRandom(seed);
    var settings = encoder().gop(random.nextInt(5, 100)).lossHistory(random.nextInt(12));
    if (random.nextBoolean()) {
      settings.buffer(30_000, 8000);
    }

    Seen seen =
        call(settings, 50, i -> i > 0 && i < 30 && random.nextInt(5) == 0, random.nextInt(5));

    assertThat(seen.frames()).isEqualTo(50);
    assertThat(seen.concealed()).allMatch(index -> index < 42);
  }

  @Test
  void receiversThatLostNothingFollowTheMendingOfAnother() {
    var recording = new ByteArrayOutputStream();
    var pictures = new ArrayList<Integer>();
    try (var sender = encoder().lambda(512).openLive()) {
      for (int i = 0; i < 10; i++) {
        if (i == 6) {
          sender.reportLoss(2);
        }
        Packet packet = sender.encode(Scenes.waves(i));
        recording.writeBytes(packet.bytes());
        pictures.add(Scenes.digest(packet.frame().picture()));
      }
      recording.writeBytes(sender.endMark());
    }

    var playback = Scenes.play(recording.toByteArray());

    assertThat(playback.pictures()).isEqualTo(pictures);
    assertThat(playback.damage()).isEmpty();
  }

  @Test
  void theEndMarkRevealsLossesAmongTheLastFrames() {
    try (var sender = encoder().lambda(512).openLive();
        var receiver = Scenes.decoder().openLive()) {
      receiver.decode(sender.encode(Scenes.waves(0)).bytes());
      sender.encode(Scenes.waves(1));
      assertThat(receiver.ended()).isFalse();

      assertThat(receiver.decode(sender.endMark()))
          .singleElement()
          .matches(DecodedFrame::concealed);
      assertThat(receiver.ended()).isTrue();
    }
  }

  @Test
  void receiversJoinAtTheNextIntraFrame() {
    List<byte[]> packets = packets(8);
    try (var receiver = Scenes.decoder().openLive()) {
      assertThat(receiver.decode(packets.get(3))).isEmpty();
      assertThat(receiver.format()).isEmpty();

      assertThat(receiver.decode(packets.get(4)))
          .extracting(DecodedFrame::index)
          .containsExactly(4L);
      assertThat(receiver.format()).contains(Scenes.FORMAT);
      assertThat(receiver.loss()).isEmpty();
    }
  }

  @Test
  void damagedPacketsAreConcealedAtOnceAndGoodCopiesStillCount() {
    List<byte[]> packets = packets(3);
    byte[] damaged = packets.get(1).clone();
    damaged[10] ^= 1;
    try (var receiver = Scenes.decoder().openLive()) {
      receiver.decode(packets.get(0));

      assertThat(receiver.decode(damaged)).singleElement().matches(DecodedFrame::concealed);
      assertThat(receiver.loss()).contains(new Loss(1, 1));
      assertThat(receiver.decode(packets.get(1))).isEmpty();
      assertThat(receiver.decode(packets.get(2))).singleElement().matches(f -> !f.concealed());
      assertThat(receiver.damage()).containsExactly(new Damage(1, 1, "a packet is damaged"));
    }
  }

  @Test
  void duplicatesAndStrayBytesChangeNothing() {
    List<byte[]> packets = packets(3);
    try (var receiver = Scenes.decoder().openLive()) {
      receiver.decode(packets.get(0));
      receiver.decode(packets.get(1));

      for (byte[] stray : List.of(packets.get(0), packets.get(1), new byte[0], new byte[50])) {
        assertThat(receiver.decode(stray)).isEmpty();
      }
      assertThat(receiver.decode(packets.get(2))).singleElement().matches(f -> !f.concealed());
    }
  }

  @Test
  void receiversFollowSendersThatStartAnewAtAnotherSize() {
    var small = Encoder.builder(VideoFormat.of(8, 8, new Ratio(30, 1))).model(new DeflateModel());
    try (var receiver = Scenes.decoder().openLive();
        var sender = small.lambda(512).openLive()) {
      packets(3).forEach(receiver::decode);

      var frames = receiver.decode(sender.encode(Frame.allocate(Arena.ofAuto(), 8, 8)).bytes());

      assertThat(frames).singleElement().matches(f -> f.picture().width() == 8 && !f.concealed());
    }
  }

  private static List<byte[]> packets(int count) {
    try (var sender = encoder().lambda(512).gop(4).openLive()) {
      var packets = new ArrayList<byte[]>();
      for (int i = 0; i < count; i++) {
        packets.add(sender.encode(Scenes.waves(i)).bytes());
      }
      return packets;
    }
  }

  // Checks every picture on the way. Reports reach the sender after `delay` more frames.
  private static Seen call(EncoderBuilder settings, int count, IntPredicate lost, int delay) {
    var model = new DeflateModel();
    var sent = new ArrayList<Integer>();
    var concealed = new ArrayList<Long>();
    var intra = new ArrayList<Long>();
    var reports = new ArrayDeque<Optional<Loss>>();
    long shown = 0;
    int lastExact = 0;
    try (var sender = settings.model(model).lambda(256).openLive();
        var receiver = Decoder.builder().model(model).openLive()) {
      for (int i = 0; i < count; i++) {
        Packet packet = sender.encode(Scenes.waves(i));
        sent.add(Scenes.digest(packet.frame().picture()));
        if (packet.frame().type() == FrameType.INTRA) {
          intra.add((long) i);
        }
        for (var frame : lost.test(i) ? List.<DecodedFrame>of() : receiver.decode(packet.bytes())) {
          assertThat(frame.index()).isEqualTo(shown++);
          if (frame.concealed()) {
            concealed.add(frame.index());
          } else {
            lastExact = (int) frame.index();
          }
          assertThat(Scenes.digest(frame.picture())).isEqualTo(sent.get(lastExact));
        }
        reports.add(receiver.loss());
        if (reports.size() > delay) {
          reports.remove().ifPresent(sender::reportLoss);
        }
      }
    }
    assertThat(model.stillOpen()).isZero();
    return new Seen(shown, concealed, intra);
  }
}
