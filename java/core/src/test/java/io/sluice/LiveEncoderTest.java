package io.sluice;

import static io.sluice.Scenes.HEIGHT;
import static io.sluice.Scenes.WIDTH;
import static io.sluice.Scenes.encoder;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.control.Observation;
import io.sluice.testing.DeflateModel;
import io.sluice.video.Frame;
import io.sluice.video.Images;
import io.sluice.video.Plane;
import io.sluice.video.VideoFormat;
import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.SubmissionPublisher;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class LiveEncoderTest {
  @Test
  void otherThreadsSteerTheNextFrame() {
    try (var live = encoder().bitrate(30_000).controller(new Scenes.Stubborn(512)).openLive()) {
      live.encode(Scenes.waves(0));

      CompletableFuture.runAsync(() -> live.setBitrate(60_000))
          .thenRun(live::requestKeyFrame)
          .join();

      EncodedFrame frame = live.encode(Scenes.waves(1)).frame();
      assertThat(frame.targetBits()).hasValue(2000);
      assertThat(frame.type()).isEqualTo(FrameType.INTRA);
      assertThat(live.encode(Scenes.waves(2)).frame().type()).isEqualTo(FrameType.PREDICTED);
    }
  }

  @Test
  void buffersCanShrinkDuringCalls() {
    try (var live = encoder().lambda(8192).buffer(1e7, 1e7).openLive()) {
      assertThat(live.encode(Scenes.noise(0)).bytes()).hasSizeGreaterThan(1000);

      live.setBuffer(32_000, 8000);

      assertThat(live.encode(Scenes.noise(1)).bytes()).hasSizeLessThan(1000);
    }
  }

  @Test
  void directBuffersWithStridesAreReadInPlace() {
    Frame frame = Scenes.waves(0);
    ByteBuffer luma = padded(frame.y(), WIDTH + 13);
    var model = new DeflateModel();
    try (var live = encoder().model(model).lambda(512).openLive();
        var plain = encoder().lambda(512).openLive()) {
      Packet packet =
          live.encode(luma, WIDTH + 13, padded(frame.u(), 40), padded(frame.v(), 40), 40);

      assertThat(Scenes.digest(packet.frame().picture()))
          .isEqualTo(Scenes.digest(plain.encode(frame).frame().picture()));
      assertThat(model.sourceAddresses()).containsExactly(MemorySegment.ofBuffer(luma).address());
    }
  }

  @Test
  void imagesComeBackInTheirColours() {
    var image = new BufferedImage(WIDTH, HEIGHT, BufferedImage.TYPE_3BYTE_BGR);
    int[] orange = new int[WIDTH * HEIGHT];
    Arrays.fill(orange, 0xE08020);
    image.setRGB(0, 0, WIDTH, HEIGHT, orange, 0, WIDTH);
    try (var live = encoder().lambda(16_384).openLive();
        var receiver = Scenes.decoder().openLive()) {
      Frame picture = receiver.decode(live.encode(image).bytes()).getFirst().picture();

      int pixel = Images.toImage(picture, live.format()).getRGB(9, 9);

      assertThat((pixel >> 16) & 0xFF).isBetween(0xE0 - 8, 0xE0 + 8);
      assertThat(pixel & 0xFF).isBetween(0x20 - 8, 0x20 + 8);
    }
  }

  @Test
  void framesAreCodedOnlyAsPacketsAreRequested() {
    var sink = new Sink();
    try (var live = encoder().lambda(512).openLive()) {
      try (var camera = new SubmissionPublisher<Frame>(Runnable::run, 8)) {
        live.packets(camera).subscribe(sink);
        for (int i = 0; i < 5; i++) {
          camera.submit(Scenes.waves(i));
        }
        assertThat(live.summary().frames()).isZero();

        sink.subscription.join().request(2);
        assertThat(live.summary().frames()).isEqualTo(2);

        sink.subscription.join().request(3);
      }
      assertThat(sink.indices).containsExactly(0L, 1L, 2L, 3L, 4L);
      assertThat(sink.end).isCompleted();
    }
  }

  @Test
  void badFramesEndTheFlowWithAnErrorAndCancelTheSource() {
    var sink = new Sink();
    var second = new Sink();
    try (var live = encoder().lambda(512).openLive();
        var camera = new SubmissionPublisher<Frame>(Runnable::run, 8)) {
      Flow.Publisher<Packet> packets = live.packets(camera);
      packets.subscribe(sink);
      packets.subscribe(second);
      sink.subscription.join().request(9);

      camera.submit(Frame.allocate(Arena.ofAuto(), VideoFormat.MAX_SIDE + 1, 2));

      assertThatThrownBy(sink.end::join).hasCauseInstanceOf(IllegalArgumentException.class);
      assertThatThrownBy(second.end::join).hasCauseInstanceOf(IllegalStateException.class);
      assertThat(camera.hasSubscribers()).isFalse();
    }
  }

  @Test
  void flightRecorderGetsAnEventForEachFrame(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("frames.jfr");
    List<EncodedFrame> frames;
    try (var recording = new Recording()) {
      recording.enable("io.sluice.Frame");
      recording.start();
      frames = Scenes.record(encoder().lambda(512), 3, Scenes::waves).frames();
      recording.dump(file);
    }

    assertThat(RecordingFile.readAllEvents(file))
        .extracting(event -> event.getInt("bytes"))
        .isEqualTo(frames.stream().map(EncodedFrame::bytes).toList());
  }

  @Test
  void useFromTwoThreadsAtOnceIsAnExceptionThatHarmsNeither() {
    var inside = new CompletableFuture<Boolean>();
    var release = new CompletableFuture<Boolean>();
    var slow =
        new Scenes.Stubborn(512) {
          @Override
          public Action plan(Observation observation) {
            inside.complete(true);
            release.join();
            return super.plan(observation);
          }
        };
    try (var live = encoder().controller(slow).openLive()) {
      var first = CompletableFuture.supplyAsync(() -> live.encode(Scenes.waves(0)));
      inside.join();

      assertThatIllegalStateException().isThrownBy(() -> live.encode(Scenes.waves(1)));
      assertThatIllegalStateException().isThrownBy(live::close);

      release.complete(true);
      assertThat(first.join().frame().index()).isZero();
      assertThat(live.encode(Scenes.waves(1)).frame().index()).isOne();
    }
  }

  @Test
  void useAfterCloseIsAnException() {
    var live = encoder().lambda(512).openLive();
    Packet packet = live.encode(Scenes.waves(0));
    var receiver = Scenes.decoder().openLive();
    Frame received = receiver.decode(packet.bytes()).getFirst().picture();
    var decoder = Scenes.decoder().open(new ByteArrayInputStream(packet.bytes()), "clip");
    var frames = decoder.iterator();
    for (int twice = 0; twice < 2; twice++) {
      live.close();
      receiver.close();
      decoder.close();
    }

    List<Runnable> calls =
        List.of(
            () -> live.encode(Scenes.waves(1)),
            live::requestKeyFrame,
            () -> receiver.decode(packet.bytes()),
            frames::next,
            () -> received.y().samples().get(ValueLayout.JAVA_BYTE, 0),
            () -> packet.frame().picture().y().samples().get(ValueLayout.JAVA_BYTE, 0));
    assertThat(calls).allSatisfy(call -> assertThatIllegalStateException().isThrownBy(call::run));
  }

  private static ByteBuffer padded(Plane plane, int stride) {
    ByteBuffer buffer = ByteBuffer.allocateDirect(3 + stride * HEIGHT).position(3);
    for (int row = 0; row < plane.height(); row++) {
      buffer.put(3 + row * stride, plane.row(row).toArray(ValueLayout.JAVA_BYTE));
    }
    return buffer.asReadOnlyBuffer();
  }

  private static final class Sink implements Flow.Subscriber<Packet> {
    private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();
    private final CompletableFuture<Boolean> end = new CompletableFuture<>();
    private final List<Long> indices = new ArrayList<>();

    @Override
    public void onSubscribe(Flow.Subscription given) {
      subscription.complete(given);
    }

    @Override
    public void onNext(Packet packet) {
      indices.add(packet.frame().index());
    }

    @Override
    public void onError(Throwable error) {
      end.completeExceptionally(error);
    }

    @Override
    public void onComplete() {
      end.complete(true);
    }
  }
}
