package io.sluice.call;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.EncoderBuilder;
import io.sluice.PacketSplitter;
import io.sluice.codec.Distortion;
import io.sluice.codec.Preset;
import io.sluice.rtp.Rtcp;
import io.sluice.simulation.Network;
import io.sluice.simulation.SimulatedFrame;
import io.sluice.simulation.Simulation;
import io.sluice.simulation.SimulationResult;
import io.sluice.testing.Ground;
import io.sluice.trace.BandwidthTrace;
import io.sluice.trace.BandwidthTrace.Step;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CallTest {
  private static final VideoFormat FORMAT = VideoFormat.of(96, 64, new Ratio(30, 1));
  private static final BandwidthTrace STEADY = new BandwidthTrace(List.of(new Step(0, 200_000)));
  private static final List<Frame> GRAINY = grainy();

  @Test
  void itUsesAChangingLinkNearlyAsWellAsTheOracle() {
    var trace =
        new BandwidthTrace(
            List.of(
                new Step(0, 200_000),
                new Step(3, 110_000),
                new Step(6, 160_000),
                new Step(9, 250_000)));
    var simulation = new Simulation(Network.of(trace), 0.4, 0.25);

    SimulationResult real = simulation.run(encoder(), Decoder.builder(), seconds(12));
    SimulationResult oracle = simulation.runOracle(encoder(), Decoder.builder(), seconds(12));

    assertThat(real.linkUse()).isGreaterThan(0.85 * oracle.linkUse());
    assertThat(real.frozenFrames()).isLessThanOrEqualTo(oracle.frozenFrames() * 3 / 2);
  }

  @Test
  void itLearnsOfAFallOnlyByFeedback() {
    var falling = new BandwidthTrace(List.of(new Step(0, 200_000), new Step(2, 50_000)));
    List<SimulatedFrame> steady = frames(new Network(STEADY, 0.1, 0, 1, 0), 3);
    List<SimulatedFrame> frames = frames(new Network(falling, 0.1, 0, 1, 0), 4);

    assertThat(frames.subList(0, 66))
        .map(SimulatedFrame::bytes)
        .isEqualTo(steady.subList(0, 66).stream().map(SimulatedFrame::bytes).toList());
    assertThat(frames.get(90).targetBitrate()).isLessThan(50_000);
  }

  @Test
  void atFivePercentLossNearlyEveryFrameIsExactInTime() {
    List<SimulatedFrame> frames = frames(new Network(STEADY, 0.05, 0.05, 1, 1), 40);

    assertThat(frames).filteredOn(SimulatedFrame::lost).hasSizeGreaterThan(40);
    assertThat(frames)
        .filteredOn(SimulatedFrame::frozen)
        .hasSizeLessThanOrEqualTo(frames.size() / 100);
  }

  @Test
  void twoSendersShareALink() {
    double[] bytes =
        new Simulation(Network.of(STEADY), 0.4, 0.25)
            .runShared(encoder(), Decoder.builder(), seconds(16), 2).stream()
                .mapToDouble(
                    result ->
                        result.frames().stream()
                            .filter(frame -> frame.seconds() > 4)
                            .mapToInt(SimulatedFrame::bytes)
                            .sum())
                .toArray();

    assertThat(bytes[0] / bytes[1]).isBetween(0.5, 2.0);
  }

  @Test
  void aCallComesBackAfterOutagesAtItsStartAndInItsMiddle() {
    var trace =
        new BandwidthTrace(
            List.of(
                new Step(0, 0),
                new Step(1, 200_000),
                new Step(5, 0),
                new Step(8, 200_000),
                new Step(30, 200_000)));
    List<SimulatedFrame> frames = frames(new Network(trace, 0.025, 0, 0.05, 0), 14);

    assertThat(frames.subList(120, 145)).noneMatch(SimulatedFrame::frozen);
    assertThat(frames.subList(330, 420)).noneMatch(SimulatedFrame::frozen);
    assertThat(frames.getLast().targetBitrate()).isGreaterThan(100_000);
  }

  @Test
  void strayReplayedAndMalformedDatagramsCostNothing() {
    var receiving = new Receiving();
    var random = new SplittableRandom(1);
    var earlier = new ArrayList<byte[]>();
    var sent = new ArrayList<ByteBuffer>();
    var received = new ArrayList<ByteBuffer>();
    var splitter = new PacketSplitter(100);
    for (int i = 0; i < 100; i++) {
      double now = i / 30.0;
      byte[] packet = new byte[250];
      random.nextBytes(packet);
      sent.add(ByteBuffer.wrap(packet));
      for (byte[] datagram : splitter.split(packet)) {
        receiving.receive(datagram, "sender", now);
        earlier.add(datagram);
        if (i > 0) {
          byte[] replay = earlier.get(random.nextInt(earlier.size()));
          receiving.receive(replay, "sender", now);
          receiving.receive(replay, "elsewhere", now);
          receiving.receive(Arrays.copyOf(replay, random.nextInt(replay.length)), "sender", now);
          receiving.receive(new PacketSplitter(100).split(new byte[9]).getFirst(), "sender", now);
        }
      }
      receiving.packets(now).forEach(bytes -> received.add(ByteBuffer.wrap(bytes)));
      assertThat(receiving.feedback(now).map(Rtcp::parse).orElse(List.of()))
          .noneMatch(Rtcp.Nack.class::isInstance);
    }

    assertThat(received).isEqualTo(sent);
    assertThat(receiving.sender()).contains("sender");
  }

  @Test
  void overSocketsEveryFrameArrivesThoughTheFirstDatagramsAndMoreAreLost() throws IOException {
    var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    var sent = new ArrayList<Distortion>();
    try (var receiver = CallReceiver.at(loopback, Decoder.builder());
        var relay = new DatagramSocket(loopback)) {
      Thread.ofVirtual().start(() -> relayLosingSome(relay, receiver.address()));
      var shown =
          CompletableFuture.supplyAsync(
              () -> {
                var distortions = new ArrayList<Distortion>();
                receiver.forEach(
                    frame ->
                        distortions.add(
                            Distortion.between(GRAINY.get(distortions.size()), frame.picture())));
                return distortions;
              });
      try (var sender =
          CallSender.to((InetSocketAddress) relay.getLocalSocketAddress(), encoder(), 300_000)) {
        for (Frame frame : GRAINY) {
          sent.add(sender.send(frame).orElseThrow().distortion());
          LockSupport.parkNanos(33_000_000);
        }
      }

      assertThat(shown).succeedsWithin(Duration.ofMinutes(1)).isEqualTo(sent);
    }
  }

  private static void relayLosingSome(DatagramSocket relay, InetSocketAddress receiver) {
    var datagram = new DatagramPacket(new byte[1500], 1500);
    SocketAddress sender = receiver;
    try {
      for (int count = 0; ; ) {
        datagram.setLength(1500);
        relay.receive(datagram);
        boolean back = datagram.getSocketAddress().equals(receiver);
        sender = back ? sender : datagram.getSocketAddress();
        datagram.setSocketAddress(back ? sender : receiver);
        if (back || count++ % 12 > 1) {
          relay.send(datagram);
        }
      }
    } catch (IOException _) {
      // The test has closed it.
    }
  }

  private static List<SimulatedFrame> frames(Network network, int seconds) {
    return new Simulation(network, 0.4, 0.25)
        .run(encoder(), Decoder.builder(), seconds(seconds))
        .frames();
  }

  private static EncoderBuilder encoder() {
    return Encoder.builder(FORMAT).preset(Preset.FAST).threads(1).onWarning(_ -> {});
  }

  /** Plays the frames forth and back. */
  private static List<Frame> seconds(int seconds) {
    int last = GRAINY.size() - 1;
    return IntStream.range(0, 30 * seconds)
        .mapToObj(i -> GRAINY.get(Math.abs((i + last) % (2 * last) - last)))
        .toList();
  }

  private static List<Frame> grainy() {
    var random = new SplittableRandom(1);
    return IntStream.range(0, 40)
        .mapToObj(
            i ->
                Ground.paint(
                    FORMAT, (x, y) -> Ground.at(x + 0.7 * i, y) + random.nextGaussian(0, 4)))
        .toList();
  }
}
