package io.sluice.cli;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.sluice.SluiceException;
import io.sluice.cli.report.Page;
import io.sluice.io.FileNames;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.io.IOUtils;

/**
 * Serves a page, the player and one video on the loopback address. The paths start with a secret,
 * which keeps out the machine's other users. The check of {@code Host} keeps out a web page whose
 * name points here.
 */
final class PlayerServer implements AutoCloseable {
  static final String SCRIPT = "sluice-video.js";

  private static final Pattern RANGE = Pattern.compile("bytes=(\\d{0,18})-(\\d{0,18})");
  private static final String PAGE =
      """
      <!doctype html>
      <html lang="en">
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <title>%s</title>
      <link rel="icon" href="data:,">
      <style>body { margin: 0; background: black; } sluice-video { display: block; height: 100dvh; }</style>
      <script type="module" src="sluice-video.js"></script>
      <sluice-video src="video" %s controls></sluice-video>
      """;

  private final String root = "/" + UUID.randomUUID() + "/";
  private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
  private final Map<String, Path> files = new HashMap<>();
  private final HttpServer server;
  private final byte[] page;

  PlayerServer(Path player, Path video, Optional<Path> weights, int port) {
    page =
        PAGE.formatted(
                Page.escape(FileNames.of(video)), weights.isPresent() ? "weights=\"weights\"" : "")
            .getBytes(StandardCharsets.UTF_8);
    try (var parts = Files.list(player)) {
      parts
          .filter(Files::isRegularFile)
          .forEach(file -> files.put(root + FileNames.of(file), file));
      files.put(root + "video", video);
      weights.ifPresent(file -> files.put(root + "weights", file));
      server =
          HttpServer.create(
              new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), port),
              0,
              "/",
              this::answer);
    } catch (IOException e) {
      throw new SluiceException("cannot serve on port " + port + ": " + e.getMessage(), e);
    }
    server.setExecutor(threads);
    server.start();
  }

  String address() {
    return "http://127.0.0.1:" + server.getAddress().getPort() + root;
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      String path = exchange.getRequestURI().getRawPath();
      List<String> hosts = exchange.getRequestHeaders().getOrDefault("Host", List.of());
      Path file = files.get(path);
      exchange.getResponseHeaders().set("Cache-Control", "no-store");
      exchange.getResponseHeaders().set("X-Content-Type-Options", "nosniff");
      if (hosts.size() != 1 || !hosts.getFirst().matches("(127\\.0\\.0\\.1|localhost)(:\\d+)?")) {
        exchange.sendResponseHeaders(403, -1);
      } else if (!exchange.getRequestMethod().matches("GET|HEAD")) {
        exchange.sendResponseHeaders(405, -1);
      } else if (root.equals(path)) {
        if (begin(exchange, 200, "text/html; charset=utf-8", page.length)) {
          exchange.getResponseBody().write(page);
        }
      } else if (file == null || !Files.exists(file)) {
        exchange.sendResponseHeaders(404, -1);
      } else {
        send(exchange, file, path.endsWith(".js") ? "text/javascript" : "application/octet-stream");
      }
    }
  }

  private static void send(HttpExchange exchange, Path file, String type) throws IOException {
    try (var channel = FileChannel.open(file)) {
      long size = channel.size();
      Matcher range =
          RANGE.matcher(
              Objects.requireNonNullElse(exchange.getRequestHeaders().getFirst("Range"), ""));
      boolean part = range.matches() && !(range.group(1) + range.group(2)).isEmpty();
      long from = 0;
      long end = size;
      if (part && range.group(1).isEmpty()) {
        from = Math.max(size - Long.parseLong(range.group(2)), 0);
      } else if (part) {
        from = Long.parseLong(range.group(1));
        end = range.group(2).isEmpty() ? size : Math.min(Long.parseLong(range.group(2)) + 1, size);
      }
      exchange.getResponseHeaders().set("Accept-Ranges", "bytes");
      if (part) {
        exchange
            .getResponseHeaders()
            .set(
                "Content-Range",
                "bytes " + (from < end ? from + "-" + (end - 1) : "*") + "/" + size);
      }
      if (begin(exchange, part ? (from < end ? 206 : 416) : 200, type, Math.max(end - from, 0))) {
        IOUtils.copyLarge(
            Channels.newInputStream(channel.position(from)),
            exchange.getResponseBody(),
            0,
            end - from);
      }
    }
  }

  /** Sends the headers, and returns whether a body follows. */
  private static boolean begin(HttpExchange exchange, int status, String type, long bytes)
      throws IOException {
    boolean body = bytes > 0 && exchange.getRequestMethod().equals("GET");
    exchange.getResponseHeaders().set("Content-Type", type);
    exchange.getResponseHeaders().set("Content-Length", Long.toString(bytes));
    exchange.sendResponseHeaders(status, body ? bytes : -1);
    return body;
  }
}
