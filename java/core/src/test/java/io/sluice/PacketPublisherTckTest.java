package io.sluice;

import io.sluice.video.Frame;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Flow;
import java.util.concurrent.SubmissionPublisher;
import java.util.stream.Stream;
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.example.unicast.AsyncIterablePublisher;
import org.reactivestreams.tck.TestEnvironment;
import org.reactivestreams.tck.flow.FlowPublisherVerification;
import org.testng.annotations.AfterClass;

/** The Reactive Streams TCK, which is written for TestNG, on {@link LiveEncoder#packets}. */
public class PacketPublisherTckTest extends FlowPublisherVerification<Packet> {
  private static final Frame FRAME = Scenes.waves(0);

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<LiveEncoder> encoders = new ArrayList<>();

  public PacketPublisherTckTest() {
    super(new TestEnvironment(5000, 50, 20));
  }

  @Override
  public Flow.Publisher<Packet> createFlowPublisher(long count) {
    Iterable<Frame> frames = () -> Stream.generate(() -> FRAME).limit(count).iterator();
    return packetsOf(FlowAdapters.toFlowPublisher(new AsyncIterablePublisher<>(frames, threads)));
  }

  @Override
  public Flow.Publisher<Packet> createFailedFlowPublisher() {
    var camera = new SubmissionPublisher<Frame>();
    camera.closeExceptionally(new IllegalStateException("the camera is unplugged"));
    return packetsOf(camera);
  }

  @AfterClass
  public void close() {
    threads.close();
    encoders.forEach(LiveEncoder::close);
  }

  private Flow.Publisher<Packet> packetsOf(Flow.Publisher<Frame> frames) {
    encoders.add(Scenes.encoder().lambda(64).openLive());
    return encoders.getLast().packets(frames);
  }
}
