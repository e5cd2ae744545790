package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DatagramTest {
  private static final int MTU = 100;
  private static final long WAIT = 50;

  private final SplittableRandom random = new SplittableRandom(1);
  private final PacketSplitter splitter = new PacketSplitter(MTU);
  private long now;
  private final PacketJoiner joiner = new PacketJoiner(Duration.ofNanos(WAIT), 50_000, () -> now);

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 81, 82, 162, 5000})
  void aPacketOfAnySizeFitsItsDatagramsAndComesBackAtOnce(int size) {
    byte[] packet = packet(size);
    List<byte[]> datagrams = splitter.split(packet);

    assertThat(datagrams)
        .hasSize(Math.max(1, Math.ceilDiv(size, 81)))
        .allMatch(d -> d.length <= MTU);
    assertThat(deliver(datagrams)).containsExactly(packet);
  }

  @Test
  void shuffledAndRepeatedPiecesGiveEachPacketOnceAndInOrder() {
    var packets = IntStream.range(0, 20).mapToObj(_ -> packet(random.nextInt(500))).toList();
    var datagrams = new ArrayList<byte[]>();
    packets.forEach(packet -> datagrams.addAll(splitter.split(packet)));
    datagrams.addAll(List.copyOf(datagrams));
    Collections.shuffle(datagrams, random);

    assertThat(deliver(datagrams)).containsExactlyElementsOf(packets);
  }

  @Test
  void aLostPieceHoldsUpLaterPacketsForTheWaitAndNoLonger() {
    List<byte[]> broken = splitter.split(packet(200));
    byte[] next = packet(10);
    deliver(broken.subList(1, 3));
    now += 10 * WAIT;
    assertThat(deliver(splitter.split(next))).isEmpty();
    now += WAIT - 1;
    assertThat(joiner.poll()).isEmpty();
    now++;
    assertThat(joiner.poll()).containsExactly(next);
    assertThat(deliver(broken)).isEmpty();
  }

  @Test
  void aPacketThatIsSlowToArriveIsNotGivenUp() {
    byte[] packet = packet(300);
    var joined = new ArrayList<byte[]>();
    for (byte[] datagram : splitter.split(packet)) {
      now += 10 * WAIT;
      joined.addAll(joiner.accept(datagram));
    }
    assertThat(joined).containsExactly(packet);
  }

  @Test
  void whenMemoryIsFullTheOldestIsGivenUpWithoutWaiting() {
    splitter.split(packet(10));
    var joined = new ArrayList<byte[]>();
    int sent = 0;
    for (; joined.isEmpty() && sent < 1000; sent++) {
      joined.addAll(deliver(splitter.split(packet(1000))));
    }
    assertThat(sent).isBetween(10, 50);
    assertThat(joined).hasSize(sent);
  }

  @Test
  void strayAndDamagedDatagramsAreIgnored() {
    byte[] packet = packet(150);
    List<byte[]> datagrams = splitter.split(packet);
    for (int at = 0; at < datagrams.getFirst().length; at++) {
      byte[] damaged = datagrams.getFirst().clone();
      damaged[at] ^= 4;
      assertThat(deliver(List.of(damaged, packet(at)))).isEmpty();
    }
    assertThat(deliver(datagrams)).containsExactly(packet);
  }

  @Test
  void numbersWrapAroundAlsoDuringALongOutage() {
    for (int i = 0; i < 140_000; i++) {
      byte[] packet = {(byte) i};
      List<byte[]> datagrams = splitter.split(packet);
      if (i < 70_000 || i > 130_000) {
        List<byte[]> joined = deliver(datagrams);
        now += WAIT;
        joined.addAll(joiner.poll());
        assertThat(joined).containsExactly(packet);
      }
    }
  }

  @Test
  void aNewSenderIsFollowedAndTheOldOnesLateDatagramsAreNot() {
    // Datagrams of version 1, from the senders 1 and 2, which every later release must read.
    var hex = HexFormat.of();
    var datagrams =
        List.of(
                "d10001000000000001aaec86",
                "d10002000000010002cc0b74",
                "d10001000100000001eea166",
                "d10002000000000002bb73b0")
            .stream()
            .map(hex::parseHex)
            .toList();

    assertThat(deliver(datagrams)).map(hex::formatHex).containsExactly("aa", "bbcc");
  }

  @Test
  void aLateDatagramOfAnEarlierSenderCostsTheLiveOneNothing() {
    var hex = HexFormat.of();
    var sent = new ArrayList<String>();
    var datagrams = new ArrayList<byte[]>();
    var live = new PacketSplitter(100);
    for (int i = 0; i < 6; i++) {
      byte[] packet = packet(250);
      sent.add(hex.formatHex(packet));
      datagrams.addAll(live.split(packet));
    }
    // Both fall in the middle of a packet.
    datagrams.add(4, new PacketSplitter(100).split(packet(250)).get(1));
    datagrams.add(12, new PacketSplitter(100).split(packet(250)).get(2));

    assertThat(deliver(datagrams)).map(hex::formatHex).isEqualTo(sent);
  }

  @Test
  void impossibleSizesAreRefused() {
    assertThatIllegalArgumentException().isThrownBy(() -> new PacketSplitter(23));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new PacketSplitter(24).split(new byte[65_536]));
    assertThatIllegalArgumentException().isThrownBy(() -> new PacketJoiner(Duration.ofMillis(-1)));
  }

  private List<byte[]> deliver(List<byte[]> datagrams) {
    var packets = new ArrayList<byte[]>();
    datagrams.forEach(datagram -> packets.addAll(joiner.accept(datagram)));
    return packets;
  }

  private byte[] packet(int size) {
    byte[] bytes = new byte[size];
    random.nextBytes(bytes);
    return bytes;
  }
}
