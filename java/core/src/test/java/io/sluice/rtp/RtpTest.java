package io.sluice.rtp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.sluice.Encoder;
import io.sluice.PacketSplitter;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RtpTest {
  private static final HexFormat HEX = HexFormat.of();
  private static final List<Rtcp> MESSAGES =
      List.of(
          new Rtcp.SenderReport(7, 5L << 32, 90_000, 3, 1000),
          new Rtcp.ReceiverReport(9, 64, -2, 70_000, 11, 12, 13),
          new Rtcp.Nack(9, List.of(65_535, 0, 15, 16, 400)),
          new Rtcp.PictureLoss(9),
          new Rtcp.FrameLoss(9, 100, 104),
          new Rtcp.Arrivals(9, 65_534, List.of(30, -1, 0), 1 << 16),
          new Rtcp.Bye(7));

  @Test
  void everyMessageComesBack() {
    assertThat(Rtcp.parse(Rtcp.toDatagram(7, MESSAGES))).isEqualTo(MESSAGES);
  }

  @Test
  void arrivalsAreLaidOutAsRfc8888Has() {
    assertThat(HEX.formatHex(Rtcp.toDatagram(7, MESSAGES.subList(5, 6))))
        .isEqualTo(
            "8bcd0006"
                + "00000007"
                + "00000009"
                + "fffe0003"
                + "801e0000"
                + "80000000"
                + "00010000");
  }

  @Test
  void whatARelayAddsToAHeaderIsSkipped() {
    // One contributing source, an extension of one word, and two bytes of padding.
    RtpPacket packet =
        RtpPacket.parse(HEX.parseHex("b1e0000100000002000000030000000abede000111223344aabb0002"))
            .orElseThrow();

    assertThat(
            List.of(
                packet.marker(),
                packet.type(),
                packet.sequence(),
                packet.timestamp(),
                packet.ssrc()))
        .isEqualTo(List.of(true, 96, 1, 2, 3));
    assertThat(packet.payload()).containsExactly(0xaa, 0xbb);
  }

  @Test
  void aReplayOrOneWildNumberChangesNothingThatIsReported() {
    var reception = new Reception(9);
    IntStream.of(65_534, 65_535, 1).forEach(sequence -> reception.add(video(sequence), 1));
    List<Optional<Rtcp>> before = List.of(reception.nack(0), reception.arrivals(1.1));

    assertThat(
            IntStream.of(65_535, 20_000, 40_000)
                .mapToObj(sequence -> reception.add(video(sequence), 1.05)))
        .containsOnly(false);
    assertThat(List.of(reception.nack(0), reception.arrivals(1.1))).isEqualTo(before);
    assertThat(before.getFirst()).contains(new Rtcp.Nack(9, List.of(0)));
  }

  @Test
  void aFloodOfRequestsSendsAPacketAgainOnlyOnceARoundTrip() {
    var outbox = new Outbox(new Nada(1e6));
    outbox.add(video(5), 0);
    outbox.take(0);
    var again = new ArrayList<RtpPacket>();
    for (int millis = 1; millis < 150; millis++) {
      outbox.hear(new Rtcp.Nack(9, List.of(5, 5, 6)), millis / 1000.0);
      again.addAll(outbox.take(millis / 1000.0));
    }

    assertThat(again)
        .hasSize(2)
        .allMatch(
            packet ->
                packet.type() == RtpPacket.RETRANSMISSION && packet.original().sequence() == 5);
  }

  @Test
  void wiresharkReadsWhatWasMeant(@TempDir Path folder) throws IOException, InterruptedException {
    assumeTrue(Files.isExecutable(Path.of("/usr/bin/tshark")), "needs tshark");
    var splitter = new PacketSplitter(200);
    var format = VideoFormat.of(64, 48, new Ratio(30, 1));
    var datagrams = new ArrayList<byte[]>();
    var expected = new ArrayList<String>();
    try (var camera = VideoReader.synthetic(format, 3, 1);
        var encoder = Encoder.builder(format).lambda(4000).openLive()) {
      Iterator<Frame> frames = camera.iterator();
      for (int millis : new int[] {0, 40, 500}) {
        List<byte[]> pieces =
            splitter.split(encoder.encode(frames.next(), Duration.ofMillis(millis)).bytes());
        for (int i = 0; i < pieces.size(); i++) {
          expected.add(
              expected.size() + " " + millis + " " + (i == pieces.size() - 1 ? 1 : 0) + " 96");
        }
        datagrams.addAll(pieces);
      }
    }
    List<long[]> rows =
        tshark(folder, datagrams, "rtp.seq", "rtp.timestamp", "rtp.marker", "rtp.p_type").stream()
            .map(
                row ->
                    Arrays.stream(row.replace("True", "1").replace("False", "0").split(";", -1))
                        .mapToLong(Long::parseLong)
                        .toArray())
            .toList();
    assertThat(rows)
        .hasSizeGreaterThan(3)
        .map(
            row ->
                ((row[0] - rows.getFirst()[0]) & 0xFFFF)
                    + " "
                    + Math.round((int) (row[1] - rows.getFirst()[1]) / 90.0)
                    + " "
                    + row[2]
                    + " "
                    + row[3])
        .isEqualTo(expected);

    assertThat(
            tshark(
                folder,
                List.of(Rtcp.toDatagram(7, MESSAGES)),
                "rtcp.pt",
                "rtcp.rtpfb.fmt",
                "rtcp.psfb.fmt",
                "rtcp.ssrc.high_seq",
                "rtcp.rtpfb.nack_blp",
                "rtcp.sdes.text",
                "_ws.malformed"))
        .containsExactly(
            "200,202,201,202,205,206,206,205,203;1,11;1,3;4464;0x8001,0x0000,0x0000;00000007,00000007;");
  }

  private static RtpPacket video(int sequence) {
    return new RtpPacket(true, RtpPacket.VIDEO, sequence, 0, 9, new byte[10]);
  }

  /** Returns a line of fields for each datagram. It reads a file, and captures nothing. */
  private static List<String> tshark(Path folder, List<byte[]> datagrams, String... fields)
      throws IOException, InterruptedException {
    Path dump =
        Files.write(
            folder.resolve("dump"),
            datagrams.stream()
                .map(datagram -> "0000 " + HexFormat.ofDelimiter(" ").formatHex(datagram))
                .toList());
    String capture = folder.resolve("capture").toString();
    assertThat(
            new ProcessBuilder("text2pcap", "-q", "-u", "5004,5004", dump.toString(), capture)
                .start()
                .waitFor())
        .isZero();
    var command =
        new ArrayList<>(
            List.of(
                "tshark",
                "-n",
                "-r",
                capture,
                "-d",
                "udp.port==5004,rtp",
                "-T",
                "fields",
                "-E",
                "separator=;"));
    Arrays.stream(fields).forEach(field -> command.addAll(List.of("-e", field)));
    try (var lines = new ProcessBuilder(command).start().inputReader(StandardCharsets.UTF_8)) {
      return lines.lines().toList();
    }
  }
}
