package io.sluice.call;

import io.sluice.EncodedFrame;
import io.sluice.EncoderBuilder;
import io.sluice.LiveEncoder;
import io.sluice.Packet;
import io.sluice.error.Failure;
import io.sluice.loop.Resources;
import io.sluice.rtp.Nada;
import io.sluice.video.Frame;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;

/**
 * Sends live video to a {@link CallReceiver}, at the rate that the network has room for.
 *
 * {@snippet :
 * try (var sender = CallSender.to(receiver, Encoder.builder(format), 2_000_000)) {
 *   for (Frame frame : camera) {
 *     sender.send(frame);
 *   }
 * }
 * }
 */
public final class CallSender implements AutoCloseable {
  private static final double BUFFER_SECONDS = 0.25;
  // A frame is skipped while the sender's own queue is so long, and closing waits so long.
  private static final double MOST_QUEUE_SECONDS = 2;

  private final Resources resources;
  private final Endpoint endpoint;
  private final InetSocketAddress receiver;
  private final Sending sending;
  private boolean closed;

  private CallSender(
      InetSocketAddress receiver,
      EncoderBuilder settings,
      double mostBitrate,
      Resources resources) {
    this.receiver = receiver;
    this.resources = resources;
    LiveEncoder encoder = settings.bitrate(Nada.FIRST_RATE).openLive();
    resources.add(encoder::close);
    sending = new Sending(encoder, mostBitrate, BUFFER_SECONDS);
    endpoint =
        new Endpoint(
            receiver.getAddress().isLoopbackAddress()
                ? new InetSocketAddress(receiver.getAddress(), 0)
                : new InetSocketAddress(0));
    resources.add(endpoint::close);
    endpoint.start(
        (datagram, from) -> {
          if (from.equals(receiver)) {
            sending.receive(datagram, endpoint.now());
          }
        },
        () -> {
          sending.take(endpoint.now()).forEach(datagram -> endpoint.send(datagram, receiver));
          return sending.nextTime(endpoint.now());
        });
  }

  /**
   * Opens an encoder and a socket. It sets the encoder's bitrate and buffer.
   *
   * @param mostBitrate the bits a second that it never goes above
   */
  public static CallSender to(
      InetSocketAddress receiver, EncoderBuilder settings, double mostBitrate) {
    if (receiver.isUnresolved()) {
      throw Failure.of("cannot find the host " + receiver.getHostString());
    }
    var resources = new Resources();
    return resources.closeOnFailure(
        () -> new CallSender(receiver, settings, mostBitrate, resources));
  }

  /**
   * Codes a frame and queues it. A frame with no time of its own is taken to be captured now.
   *
   * @return how it was coded, or nothing if it was skipped because far too much is waiting
   */
  public Optional<EncodedFrame> send(Frame frame) {
    endpoint.check();
    double now = endpoint.now();
    if (sending.backlogSeconds() > MOST_QUEUE_SECONDS) {
      return Optional.empty();
    }
    Packet packet =
        sending.encode(frame.at(frame.time().orElse(Duration.ofNanos((long) (1e9 * now)))), now);
    endpoint.wake();
    return Optional.of(packet.frame());
  }

  /** Returns the estimate of what the network carries, in bits a second. Any thread may ask. */
  public double bandwidth() {
    return sending.bandwidth();
  }

  /** Returns the estimate of how long a datagram waits in queues. Any thread may ask. */
  public Duration queueDelay() {
    return Duration.ofNanos((long) (1e9 * sending.queueSeconds()));
  }

  /** Ends the stream, and waits up to two seconds for the receiver to have it. */
  @Override
  public void close() {
    if (closed) {
      return;
    }
    closed = true;
    try {
      double deadline = endpoint.now() + MOST_QUEUE_SECONDS;
      sending.end(endpoint.now());
      endpoint.wake();
      while (!sending.isSettled(endpoint.now())
          && endpoint.now() < deadline
          && !Thread.currentThread().isInterrupted()) {
        LockSupport.parkNanos(5_000_000);
      }
      endpoint.send(sending.bye(endpoint.now()), receiver);
    } finally {
      resources.close();
    }
  }
}
