package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PlayerServerTest {
  @TempDir Path folder;
  private PlayerServer server;

  @BeforeEach
  void serve() throws IOException {
    Path player = Files.createDirectory(folder.resolve("player"));
    Files.writeString(player.resolve(PlayerServer.SCRIPT), "script");
    Files.writeString(folder.resolve("private"), "private");
    server =
        new PlayerServer(
            player,
            Files.writeString(folder.resolve("<b>&.mkv"), "0123456789"),
            Optional.empty(),
            0);
  }

  @AfterEach
  void stop() {
    server.close();
  }

  @Test
  void thePageShowsTheNameAsText() throws IOException {
    assertThat(server.address()).startsWith("http://127.0.0.1:");
    assertThat(get("ROOT", "127.0.0.1", ""))
        .contains("<title>&lt;b&gt;&amp;.mkv</title>", "<sluice-video src=\"video\"");
    assertThat(get("ROOTsluice-video.js", "localhost:1", ""))
        .contains("text/javascript")
        .endsWith("script");
  }

  @ParameterizedTest
  @CsvSource({
    "bytes=2-4, 206, 234",
    "bytes=7-, 206, 789",
    "bytes=-2, 206, 89",
    "bytes=8-99, 206, 89",
    "bytes=10-, 416, ''",
    "other, 200, 0123456789"
  })
  void theVideoComesInRanges(String range, int status, String body) throws IOException {
    assertThat(get("ROOTvideo", "127.0.0.1", "Range: " + range + "\r\n"))
        .startsWith("HTTP/1.1 " + status)
        .endsWith("\r\n\r\n" + body);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/",
        "/video",
        "ROOTprivate",
        "ROOT../private",
        "ROOT%2e%2e/private",
        "ROOTweights"
      })
  void otherPathsAreRefused(String path) throws IOException {
    assertThat(get(path, "127.0.0.1", "")).startsWith("HTTP/1.1 404");
  }

  @ParameterizedTest
  @ValueSource(strings = {"other.test", "127.0.0.1.other.test", "localhost.other.test:80", ""})
  void otherHostNamesAreRefused(String host) throws IOException {
    assertThat(get("ROOTvideo", host, "")).startsWith("HTTP/1.1 403");
  }

  private String get(String path, String host, String headers) throws IOException {
    URI address = URI.create(server.address());
    try (var socket = new Socket(address.getHost(), address.getPort())) {
      String request =
          "GET "
              + path.replace("ROOT", address.getPath())
              + " HTTP/1.1\r\nHost: "
              + host
              + "\r\nConnection: close\r\n"
              + headers
              + "\r\n";
      socket.getOutputStream().write(request.getBytes(StandardCharsets.UTF_8));
      return new String(socket.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    }
  }
}
