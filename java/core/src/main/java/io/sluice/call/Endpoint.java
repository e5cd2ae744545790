package io.sluice.call;

import io.sluice.error.Failure;
import io.sluice.loop.Resources;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.Arrays;
import java.util.function.BiConsumer;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/** A UDP socket, a clock, and the thread that moves datagrams while frames are being coded. */
final class Endpoint implements AutoCloseable {
  private static final int LARGEST_DATAGRAM = 1 << 16;
  // So many datagrams are read in a row, so that a flood cannot hold up the sending.
  private static final int BATCH = 256;

  private final long start = System.nanoTime();
  private final DatagramChannel channel;
  private final Selector selector;
  private @Nullable Thread thread;
  private volatile boolean closing;
  private volatile @Nullable RuntimeException failure;

  Endpoint(InetSocketAddress local) {
    var resources = new Resources();
    try {
      channel = DatagramChannel.open();
      resources.add(() -> quietly(channel));
      selector = Selector.open();
      resources.add(() -> quietly(selector));
      channel.bind(local).configureBlocking(false).register(selector, SelectionKey.OP_READ);
    } catch (IOException e) {
      resources.close();
      throw Failure.of("cannot open a socket at " + local + ": " + e.getMessage(), e);
    }
  }

  /**
   * Starts the thread.
   *
   * @param turn sends what is due, and returns when it is next to be called
   */
  void start(BiConsumer<byte[], SocketAddress> listener, DoubleSupplier turn) {
    thread =
        Thread.ofPlatform()
            .name("sluice-call")
            .daemon()
            .start(
                () -> {
                  var buffer = ByteBuffer.allocate(LARGEST_DATAGRAM);
                  try {
                    while (!closing) {
                      selector.select(
                          _ -> {},
                          Math.max((long) Math.ceil(1000 * (turn.getAsDouble() - now())), 1));
                      SocketAddress from;
                      for (int count = 0;
                          count < BATCH && (from = channel.receive(buffer.clear())) != null;
                          count++) {
                        listener.accept(Arrays.copyOf(buffer.array(), buffer.position()), from);
                      }
                    }
                  } catch (IOException | RuntimeException e) {
                    failure = Failure.of("the call failed: " + e.getMessage(), e);
                  }
                });
  }

  double now() {
    return (double) (System.nanoTime() - start) / 1e9;
  }

  InetSocketAddress address() {
    return (InetSocketAddress) channel.socket().getLocalSocketAddress();
  }

  void send(byte[] datagram, SocketAddress to) {
    try {
      channel.send(ByteBuffer.wrap(datagram), to);
    } catch (IOException _) {
      // A network that is down loses the datagram, as any network may, and the call mends that.
    }
  }

  void wake() {
    selector.wakeup();
  }

  /** Throws whatever has ended the thread. */
  void check() {
    RuntimeException known = failure;
    if (known != null) {
      throw known;
    }
  }

  @Override
  public void close() {
    closing = true;
    wake();
    try {
      if (thread != null) {
        thread.join();
      }
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
    }
    quietly(selector);
    quietly(channel);
  }

  private static void quietly(Closeable resource) {
    try {
      resource.close();
    } catch (IOException _) {
      // A socket holds nothing that could be lost.
    }
  }
}
