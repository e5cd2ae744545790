package io.sluice.call;

import io.sluice.DecodedFrame;
import io.sluice.DecoderBuilder;
import io.sluice.LiveDecoder;
import io.sluice.loop.Resources;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;

/**
 * Receives a {@link CallSender}'s video, and asks for what is lost on the way. It is for one
 * thread.
 *
 * {@snippet :
 * try (var receiver = CallReceiver.at(address, Decoder.builder())) {
 *   for (DecodedFrame frame : receiver) {
 *     show(frame.picture());
 *   }
 * }
 * }
 */
public final class CallReceiver implements Iterable<DecodedFrame>, AutoCloseable {
  private static final double HANG_UP_SECONDS = 30;
  // Packets beyond these are dropped while the caller lags, and are mended as losses are.
  private static final int MOST_WAITING = 256;

  private final Resources resources;
  private final Receiving receiving = new Receiving();
  private final BlockingQueue<byte[]> packets = new ArrayBlockingQueue<>(MOST_WAITING);
  private final Deque<DecodedFrame> frames = new ArrayDeque<>();
  private final LiveDecoder decoder;
  private final Endpoint endpoint;
  private volatile double silence;

  private CallReceiver(InetSocketAddress address, DecoderBuilder settings, Resources resources) {
    this.resources = resources;
    decoder = settings.openLive();
    resources.add(decoder::close);
    endpoint = new Endpoint(address);
    resources.add(endpoint::close);
    endpoint.start(
        (datagram, from) -> receiving.receive(datagram, from, endpoint.now()), this::turn);
  }

  /**
   * Opens a decoder, and a socket at this address. With port 0, {@link #address} tells which it
   * got.
   */
  public static CallReceiver at(InetSocketAddress address, DecoderBuilder settings) {
    var resources = new Resources();
    return resources.closeOnFailure(() -> new CallReceiver(address, settings, resources));
  }

  /** Returns where it listens. */
  public InetSocketAddress address() {
    return endpoint.address();
  }

  /**
   * Returns the frames as they come, each exact or concealed. It waits for a sender without limit.
   * It ends when that sender closes or has been silent for 30 seconds, or when this thread is
   * interrupted.
   */
  @Override
  public Iterator<DecodedFrame> iterator() {
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return fill();
      }

      @Override
      public DecodedFrame next() {
        fill();
        return frames.remove();
      }
    };
  }

  @Override
  public void close() {
    resources.close();
  }

  private double turn() {
    double now = endpoint.now();
    for (byte[] packet : receiving.packets(now)) {
      if (packets.remainingCapacity() > 0) {
        packets.add(packet);
      }
    }
    receiving
        .feedback(now)
        .ifPresent(
            datagram ->
                receiving.sender().ifPresent(to -> endpoint.send(datagram, (SocketAddress) to)));
    silence = receiving.silence(now);
    return now + Receiving.TURN_SECONDS;
  }

  private boolean fill() {
    try {
      while (frames.isEmpty() && !decoder.ended()) {
        endpoint.check();
        // Once the sender has gone, the packets that were held up by a missing one are still due.
        boolean gone = silence > HANG_UP_SECONDS;
        byte[] packet =
            packets.poll(
                (long) (1000 * (gone ? 2 : 0.2) * Receiving.WAIT_SECONDS), TimeUnit.MILLISECONDS);
        if (packet != null) {
          frames.addAll(receiving.decode(decoder, packet));
        } else if (gone) {
          break;
        }
      }
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
    }
    return !frames.isEmpty();
  }
}
