package io.sluice.examples;

import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.java_websocket.WebSocket;
import org.java_websocket.WebSocketImpl;
import org.java_websocket.exceptions.WebsocketNotConnectedException;
import org.java_websocket.handshake.ClientHandshake;
import org.java_websocket.server.WebSocketServer;

/**
 * The WebSockets that watch one stream. A viewer that is new or has fallen behind waits for a key
 * frame.
 */
final class Viewers extends WebSocketServer {
  // Packets that wait for a viewer whose socket is full.
  private static final int MOST_WAITING = 15;

  private final String origin;
  private final Map<WebSocket, Boolean> inStep = new ConcurrentHashMap<>();
  private final CompletableFuture<Void> started = new CompletableFuture<>();

  /** Takes the origin of the page, so that no other page in a browser can watch. */
  Viewers(InetSocketAddress address, String origin) {
    super(address, 1);
    this.origin = origin;
    setTcpNoDelay(true);
    setDaemon(true);
  }

  /** Starts to listen, and returns the port. */
  int listen() {
    start();
    started.join();
    return getPort();
  }

  /** Tells whether a viewer is ready for a key frame. */
  boolean wantKeyFrame() {
    return inStep.entrySet().stream()
        .anyMatch(viewer -> !viewer.getValue() && !viewer.getKey().hasBufferedData());
  }

  /** Hands a packet to each viewer that can use it. It never waits. */
  void send(byte[] packet, boolean key) {
    for (WebSocket socket : List.copyOf(inStep.keySet())) {
      boolean room = ((WebSocketImpl) socket).outQueue.size() < MOST_WAITING;
      if (Boolean.TRUE.equals(inStep.computeIfPresent(socket, (_, was) -> room && (was || key)))) {
        try {
          socket.send(packet);
        } catch (WebsocketNotConnectedException _) {
          inStep.remove(socket);
        }
      }
    }
  }

  @Override
  public void onOpen(WebSocket socket, ClientHandshake handshake) {
    if (handshake.getFieldValue("Origin").equals(origin)) {
      inStep.put(socket, false);
    } else {
      socket.close();
    }
  }

  @Override
  public void onClose(WebSocket socket, int code, String reason, boolean remote) {
    inStep.remove(socket);
  }

  @Override
  public void onMessage(WebSocket socket, String message) {}

  @Override
  public void onError(WebSocket socket, Exception error) {
    started.completeExceptionally(error);
  }

  @Override
  public void onStart() {
    started.complete(null);
  }
}
