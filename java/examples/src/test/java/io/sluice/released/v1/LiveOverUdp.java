package io.sluice.released.v1;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.LiveDecoder;
import io.sluice.LiveEncoder;
import io.sluice.Loss;
import io.sluice.Packet;
import io.sluice.PacketJoiner;
import io.sluice.PacketSplitter;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;

/**
 * Sends live video to a receiver on this machine, over a link that loses, repeats and reorders
 * datagrams. The receiver reports what it lacks, and the picture is mended without a key frame.
 */
public final class LiveOverUdp {
  private static final int FRAMES = 90;
  // Small, so that these small pictures need several. 1,200 suits a real network.
  private static final int DATAGRAM_BYTES = 300;
  private static final Duration WAIT = Duration.ofMillis(100);
  private static final Duration HANG_UP = Duration.ofSeconds(30);

  private LiveOverUdp() {}

  /** Whether each frame that the receiver showed was concealed. */
  record Tally(List<Boolean> frames) {
    int concealed() {
      return Collections.frequency(frames, true);
    }
  }

  /** Runs a call of three seconds. */
  public static void main(String[] args)
      throws IOException, InterruptedException, ExecutionException {
    Tally tally = call(0.02);
    System.out.println(tally.frames().size() + " frames, " + tally.concealed() + " concealed");
  }

  static Tally call(double loss) throws IOException, InterruptedException, ExecutionException {
    var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    try (var thread = Executors.newSingleThreadExecutor();
        var sender = DatagramChannel.open().bind(loopback);
        var receiver = DatagramChannel.open().bind(loopback)) {
      sender.connect(receiver.getLocalAddress()).configureBlocking(false);
      receiver.connect(sender.getLocalAddress());
      var tally = thread.submit(() -> receive(receiver));
      send(sender, new BadLink(sender, loss));
      return tally.get();
    }
  }

  private static void send(DatagramChannel channel, BadLink link)
      throws IOException, InterruptedException {
    var format = VideoFormat.of(176, 144, new Ratio(30, 1));
    var settings = Encoder.builder(format).bitrate(100_000).buffer(200_000, 50_000).gop(300);
    var splitter = new PacketSplitter(DATAGRAM_BYTES);
    try (var camera = VideoReader.synthetic(format, FRAMES, 1);
        var encoder = settings.openLive()) {
      for (Frame frame : camera) {
        readReports(channel, encoder);
        Packet packet = encoder.encode(frame);
        link.send(splitter.split(packet.bytes()));
        Thread.sleep(Duration.ofSeconds(1).dividedBy(30).minusNanos(packet.frame().nanos()));
      }
      // Nothing follows the end mark that could show its loss, so it goes out three times.
      List<byte[]> end = splitter.split(encoder.endMark());
      for (int copy = 0; copy < 3; copy++) {
        link.send(end);
      }
    }
  }

  private static void readReports(DatagramChannel channel, LiveEncoder encoder) throws IOException {
    var report = ByteBuffer.allocate(2 * Long.BYTES);
    while (channel.read(report.clear()) > 0) {
      if (report.hasRemaining()) {
        encoder.requestKeyFrame();
      } else {
        encoder.reportLoss(new Loss(report.getLong(0), report.getLong(Long.BYTES)));
      }
    }
  }

  private static Tally receive(DatagramChannel channel) throws IOException {
    channel.socket().setSoTimeout((int) WAIT.toMillis() / 4);
    var joiner = new PacketJoiner(WAIT);
    var datagram = new DatagramPacket(new byte[DATAGRAM_BYTES], DATAGRAM_BYTES);
    long heard = System.nanoTime();
    var frames = new ArrayList<Boolean>();
    try (var decoder = Decoder.builder().openLive()) {
      while (!decoder.ended() && System.nanoTime() - heard < HANG_UP.toNanos()) {
        List<byte[]> packets;
        try {
          channel.socket().receive(datagram);
          heard = System.nanoTime();
          packets = joiner.accept(ByteBuffer.wrap(datagram.getData(), 0, datagram.getLength()));
        } catch (SocketTimeoutException _) {
          packets = joiner.poll();
        }
        for (byte[] packet : packets) {
          for (DecodedFrame frame : decoder.decode(packet)) {
            // A player would draw frame.picture() here.
            frames.add(frame.concealed());
          }
          report(channel, decoder);
        }
      }
    }
    return new Tally(frames);
  }

  /** Sends the frames that are lacking, or one byte while there is no key frame to start from. */
  private static void report(DatagramChannel channel, LiveDecoder decoder) throws IOException {
    Optional<Loss> loss = decoder.loss();
    if (loss.isPresent()) {
      var report = ByteBuffer.allocate(2 * Long.BYTES);
      channel.write(report.putLong(loss.get().firstFrame()).putLong(loss.get().lastFrame()).flip());
    } else if (decoder.format().isEmpty()) {
      channel.write(ByteBuffer.allocate(1));
    }
  }
}
