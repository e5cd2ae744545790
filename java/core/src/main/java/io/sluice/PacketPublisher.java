package io.sluice;

import io.sluice.video.Frame;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Maps frames to packets one for one, so that the subscriber's demand is the source's. */
final class PacketPublisher implements Flow.Publisher<Packet> {
  private final Flow.Publisher<? extends Frame> frames;
  private final Function<Frame, Packet> encoder;
  private final AtomicBoolean subscribed = new AtomicBoolean();

  PacketPublisher(Flow.Publisher<? extends Frame> frames, Function<Frame, Packet> encoder) {
    this.frames = frames;
    this.encoder = encoder;
  }

  @Override
  public void subscribe(Flow.Subscriber<? super Packet> subscriber) {
    Objects.requireNonNull(subscriber);
    if (subscribed.compareAndSet(false, true)) {
      frames.subscribe(new Relay(subscriber));
    } else {
      subscriber.onSubscribe(new Refusal());
      subscriber.onError(new IllegalStateException("an encoder's packets have one subscriber"));
    }
  }

  /** The subscription that the protocol demands before an error. */
  private static final class Refusal implements Flow.Subscription {
    @Override
    public void request(long count) {}

    @Override
    public void cancel() {}
  }

  /**
   * Passes on the subscriber's calls and the relay's own, never two at once, as rule 2.7 of
   * Reactive Streams demands. It takes no lock, since a source may deliver frames from within a
   * request.
   */
  private static final class Serial implements Flow.Subscription {
    private final Flow.Subscription source;
    private final Queue<Runnable> calls = new ConcurrentLinkedQueue<>();
    private final AtomicReference<@Nullable Thread> caller = new AtomicReference<>();

    Serial(Flow.Subscription source) {
      this.source = source;
    }

    @Override
    public void request(long count) {
      call(() -> source.request(count));
    }

    @Override
    public void cancel() {
      call(source::cancel);
    }

    private void call(Runnable call) {
      if (Thread.currentThread().equals(caller.get())) {
        call.run();
        return;
      }
      calls.add(call);
      while (!calls.isEmpty() && caller.compareAndSet(null, Thread.currentThread())) {
        try {
          drain();
        } finally {
          caller.set(null);
        }
      }
    }

    /** Makes the calls that wait, if this thread is within one. An endless request ends only so. */
    void drain() {
      while (Thread.currentThread().equals(caller.get()) && !calls.isEmpty()) {
        calls.remove().run();
      }
    }
  }

  /** Stands between the source and the subscriber. The protocol orders the calls that it gets. */
  private final class Relay implements Flow.Subscriber<Frame> {
    private final Flow.Subscriber<? super Packet> downstream;
    private @Nullable Serial upstream;
    private boolean failed;

    Relay(Flow.Subscriber<? super Packet> downstream) {
      this.downstream = downstream;
    }

    @Override
    public void onSubscribe(Flow.Subscription subscription) {
      upstream = new Serial(subscription);
      downstream.onSubscribe(upstream);
    }

    @Override
    public void onNext(Frame frame) {
      if (failed) {
        return;
      }
      Packet packet;
      try {
        packet = encoder.apply(frame);
      } catch (RuntimeException e) {
        Objects.requireNonNull(upstream).cancel();
        onError(e);
        return;
      }
      downstream.onNext(packet);
      Objects.requireNonNull(upstream).drain();
    }

    @Override
    public void onError(Throwable error) {
      if (!failed) {
        failed = true;
        downstream.onError(error);
      }
    }

    @Override
    public void onComplete() {
      if (!failed) {
        downstream.onComplete();
      }
    }
  }
}
