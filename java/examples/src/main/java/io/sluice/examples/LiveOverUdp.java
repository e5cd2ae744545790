package io.sluice.examples;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.LiveEncoder;
import io.sluice.Loss;
import io.sluice.Packet;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;

/**
 * Sends live video to a receiver on this machine, a frame to a datagram. The sender drops one on
 * purpose; the receiver reports it, and the picture is mended without a key frame.
 */
public final class LiveOverUdp {
  private static final int FRAMES = 90;
  private static final int DROPPED_FRAME = 20;
  private static final int MAX_DATAGRAM_BYTES = 65_507;
  private static final int SILENCE_MILLIS = 60_000;

  private LiveOverUdp() {}

  /** The frames that the receiver showed. */
  record Tally(int exact, int concealed) {}

  /** Runs a call of three seconds. */
  public static void main(String[] args)
      throws IOException, InterruptedException, ExecutionException {
    Tally tally = call();
    System.out.println(tally.exact() + " frames exact, " + tally.concealed() + " concealed");
  }

  static Tally call() throws IOException, InterruptedException, ExecutionException {
    var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    try (var thread = Executors.newSingleThreadExecutor();
        var sender = DatagramChannel.open().bind(loopback);
        var receiver = DatagramChannel.open().bind(loopback)) {
      sender.connect(receiver.getLocalAddress()).configureBlocking(false);
      receiver.connect(sender.getLocalAddress());
      var tally = thread.submit(() -> receive(receiver));
      send(sender);
      return tally.get();
    }
  }

  private static void send(DatagramChannel channel) throws IOException, InterruptedException {
    var format = VideoFormat.of(176, 144, new Ratio(30, 1));
    // The buffer also bounds a packet, here to 6,250 bytes.
    var settings = Encoder.builder(format).bitrate(100_000).buffer(200_000, 50_000).gop(300);
    try (var camera = VideoReader.synthetic(format, FRAMES, 1);
        var encoder = settings.openLive()) {
      for (Frame frame : camera) {
        readReports(channel, encoder);
        Packet packet = encoder.encode(frame);
        if (packet.frame().index() != DROPPED_FRAME) {
          channel.write(ByteBuffer.wrap(packet.bytes()));
        }
        Thread.sleep(Duration.ofSeconds(1).dividedBy(30).minusNanos(packet.frame().nanos()));
      }
      channel.write(ByteBuffer.wrap(encoder.endMark()));
    }
  }

  private static void readReports(DatagramChannel channel, LiveEncoder encoder) throws IOException {
    var report = ByteBuffer.allocate(2 * Long.BYTES);
    while (channel.read(report.clear()) == report.capacity()) {
      encoder.reportLoss(new Loss(report.getLong(0), report.getLong(Long.BYTES)));
    }
  }

  private static Tally receive(DatagramChannel channel) throws IOException {
    channel.socket().setSoTimeout(SILENCE_MILLIS);
    byte[] bytes = new byte[MAX_DATAGRAM_BYTES];
    int exact = 0;
    int concealed = 0;
    try (var decoder = Decoder.builder().openLive()) {
      while (!decoder.ended()) {
        var datagram = new DatagramPacket(bytes, bytes.length);
        channel.socket().receive(datagram);
        for (DecodedFrame frame : decoder.decode(ByteBuffer.wrap(bytes, 0, datagram.getLength()))) {
          // A player would draw frame.picture() here.
          exact += frame.concealed() ? 0 : 1;
          concealed += frame.concealed() ? 1 : 0;
        }
        Optional<Loss> loss = decoder.loss();
        if (loss.isPresent()) {
          var report = ByteBuffer.allocate(2 * Long.BYTES);
          report.putLong(loss.get().firstFrame()).putLong(loss.get().lastFrame());
          channel.write(report.flip());
        }
      }
    }
    return new Tally(exact, concealed);
  }
}
