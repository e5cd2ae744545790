package io.sluice.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoWriter;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.java_websocket.WebSocketImpl;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExamplesTest {
  @Test
  void fileToFileMeetsItsBitrateAndGivesEveryFrameBack(@TempDir Path folder) throws IOException {
    var format = VideoFormat.of(176, 144, new Ratio(30, 1));
    Path source = folder.resolve("in.y4m");
    Path stream = folder.resolve("out.sluice");
    Path decoded = folder.resolve("out.y4m");
    try (var clip = VideoReader.synthetic(format, 30, 1);
        var file = VideoWriter.create(source, format)) {
      clip.forEach(file::write);
    }

    FileToFile.main(
        new String[] {source.toString(), stream.toString(), decoded.toString(), "80000"});

    assertThat(8 * Files.size(stream)).isCloseTo(80_000, withinPercentage(10));
    assertThat(decoded).hasSize(Files.size(source));
  }

  @Test
  void theCallDeliversEveryFrame() {
    assertThat(Call.run(30)).isEqualTo(30);
  }

  @Test
  void aViewerThatReadsNothingHoldsNobodyUpAndIsSentNoMore()
      throws IOException, InterruptedException {
    var viewers = new Viewers(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), "here");
    try (var slow = new Socket(InetAddress.getLoopbackAddress(), viewers.listen())) {
      slow.getOutputStream()
          .write(
              ("GET / HTTP/1.1\r\nHost: here\r\nOrigin: here\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
                      + "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n\r\n")
                  .getBytes(StandardCharsets.UTF_8));
      while (!viewers.wantKeyFrame()) {
        Thread.sleep(10);
      }
      for (int i = 0; i < 500; i++) {
        viewers.send(new byte[1 << 20], i == 0);
      }

      assertThat(viewers.getConnections())
          .singleElement()
          .satisfies(socket -> assertThat(((WebSocketImpl) socket).outQueue).hasSizeBetween(1, 15));
      assertThat(viewers.wantKeyFrame()).isFalse();
    } finally {
      viewers.stop();
    }
  }

  @Test
  void theOwnControllerFollowsItsTarget() {
    assertThat(OwnController.encode(40_000).bitrate()).isCloseTo(40_000, withinPercentage(15));
    assertThat(OwnController.encode(120_000).bitrate()).isCloseTo(120_000, withinPercentage(15));
  }
}
