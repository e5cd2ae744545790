package io.sluice.examples;

import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.SimpleFileServer;
import io.sluice.Encoder;
import io.sluice.Packet;
import io.sluice.codec.FrameType;
import io.sluice.codec.Preset;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Instant;
import java.util.concurrent.locks.LockSupport;

/** Encodes a clock once, for any number of browser tabs on this machine. */
public final class LiveToBrowsers {
  private static final int FRAME_RATE = 30;
  // So that a stream of new viewers cannot spend everyone's bits on key frames.
  private static final int LEAST_KEY_DISTANCE = FRAME_RATE / 3;
  private static final String PAGE =
      """
      <!doctype html>
      <title>Live</title>
      <script type="module" src="player/sluice-video.js"></script>
      <sluice-video src="ws://127.0.0.1:%d" autoplay controls></sluice-video>
      """;

  private LiveToBrowsers() {}

  /**
   * Takes the player's folder, such as {@code web/dist}. It prints the page's address, and runs
   * until it is stopped.
   */
  public static void main(String[] args) throws IOException {
    var loopback = new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0);
    var web =
        HttpServer.create(
            loopback,
            0,
            "/player",
            SimpleFileServer.createFileHandler(Path.of(args[0]).toAbsolutePath()));
    String origin = "http://127.0.0.1:" + web.getAddress().getPort();
    var viewers = new Viewers(loopback, origin);
    byte[] page = PAGE.formatted(viewers.listen()).getBytes(StandardCharsets.UTF_8);
    web.createContext(
        "/",
        exchange -> {
          try (exchange) {
            exchange.getResponseHeaders().set("Content-Type", "text/html");
            exchange.sendResponseHeaders(200, page.length);
            exchange.getResponseBody().write(page);
          }
        });
    web.start();

    var format = VideoFormat.of(Clock.WIDTH, Clock.HEIGHT, new Ratio(FRAME_RATE, 1));
    var clock = new Clock();
    try (var encoder =
        Encoder.builder(format)
            .bitrate(500_000)
            .buffer(750_000, 200_000)
            .preset(Preset.FAST)
            .lossHistory(0)
            .openLive()) {
      encoder.encode(clock.at(Instant.now()));
      System.out.println(origin + "/");
      long due = System.nanoTime();
      for (int sinceKey = 0; ; sinceKey++) {
        if (sinceKey >= LEAST_KEY_DISTANCE && viewers.wantKeyFrame()) {
          encoder.requestKeyFrame();
        }
        Packet packet = encoder.encode(clock.at(Instant.now()));
        boolean key = packet.frame().type() == FrameType.INTRA;
        sinceKey = key ? 0 : sinceKey;
        viewers.send(packet.bytes(), key);
        due = Math.max(due + 1_000_000_000 / FRAME_RATE, System.nanoTime());
        LockSupport.parkNanos(due - System.nanoTime());
      }
    }
  }
}
