package io.sluice.examples;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.call.CallReceiver;
import io.sluice.call.CallSender;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;

/** A call over RTP, with both ends on this machine. */
public final class Call {
  private static final VideoFormat FORMAT = VideoFormat.of(176, 144, new Ratio(30, 1));

  private Call() {}

  /** Runs a call of two seconds. */
  public static void main(String[] args) {
    System.out.println(run(60) + " frames arrived exactly");
  }

  static int run(int frames) {
    var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    try (var receiver = CallReceiver.at(loopback, Decoder.builder())) {
      var sending = CompletableFuture.runAsync(() -> send(receiver.address(), frames));
      int exact = 0;
      for (DecodedFrame frame : receiver) {
        // A player would draw frame.picture() here.
        exact += frame.concealed() ? 0 : 1;
      }
      sending.join();
      return exact;
    }
  }

  private static void send(InetSocketAddress receiver, int frames) {
    try (var camera = VideoReader.synthetic(FORMAT, frames, 1);
        var sender = CallSender.to(receiver, Encoder.builder(FORMAT), 500_000)) {
      for (Frame frame : camera) {
        sender.send(frame);
        LockSupport.parkNanos(1_000_000_000 / 30);
      }
    }
  }
}
