package io.sluice.released.v1;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.EncodedFrame;
import io.sluice.Encoder;
import io.sluice.EncoderBuilder;
import io.sluice.Packet;
import io.sluice.PacketJoiner;
import io.sluice.PacketSplitter;
import io.sluice.Rescue;
import io.sluice.SluiceException;
import io.sluice.StreamInfo;
import io.sluice.StreamJoiner;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.Distortion;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.Preset;
import io.sluice.codec.RateHints;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.UpcomingFrame;
import io.sluice.simulation.Network;
import io.sluice.simulation.Simulation;
import io.sluice.trace.BandwidthTrace;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoTags;
import io.sluice.video.VideoWriter;
import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Flow;
import java.util.concurrent.SubmissionPublisher;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The calls that the manual of release 0.1.0 shows. They must never be edited. */
class ManualTest {
  private static final VideoFormat FORMAT = VideoFormat.of(64, 48, new Ratio(30, 1));
  private static final int FRAMES = 12;

  @TempDir private Path folder;

  @Test
  void aFileIsEncodedInspectedJoinedAndDecoded() throws IOException {
    Path input = folder.resolve("in.y4m");
    Path output = folder.resolve("out.sluice");
    try (var video = VideoWriter.create(input, FORMAT)) {
      frames().forEach(video::write);
    }
    try (var video = VideoReader.open(input);
        var encoder = Encoder.builder(video.format()).bitrate(500_000).open(output)) {
      encoder.encodeAll(video);
    }
    try (var decoder = Decoder.open(output);
        var video =
            VideoWriter.create(folder.resolve("decoded.y4m"), decoder.format(), decoder.tags())) {
      for (DecodedFrame frame : decoder) {
        assertThat(frame.concealed()).isFalse();
        video.write(frame.picture());
      }
      assertThat(decoder.damage().stream().map(damage -> damage.message())).isEmpty();
      decoder.seek(Duration.ofMillis(100));
      assertThat(decoder.iterator().next().index()).isEqualTo(3);
      decoder.seek(7);
      assertThat(decoder.iterator().next().index()).isEqualTo(7);
    }
    StreamInfo info = StreamInfo.read(output);
    var joined = new ByteArrayOutputStream();
    StreamJoiner.join(List.of(output, output), joined);

    assertThat(folder.resolve("decoded.y4m")).hasSize(Files.size(input));
    assertThat(List.of(info.format(), info.codec(), info.frames(), info.damage()))
        .isEqualTo(List.of(FORMAT, "lite", 12L, List.of()));
    assertThat(info.bitrate()).isPositive();
    assertThat(StreamInfo.read(Files.write(output, joined.toByteArray())).frames()).isEqualTo(24);
    try (var part =
        VideoReader.open(
            Files.newByteChannel(input),
            "pipe",
            ReadOptions.DEFAULT.withFirstFrame(2).withMaxFrames(3))) {
      assertThat(part.iterator()).toIterable().hasSize(3);
      assertThat(part.notices()).isEmpty();
    }
    assertThatThrownBy(() -> Decoder.open(input)).isInstanceOf(SluiceException.class);
  }

  @Test
  void everySettingIsTaken() throws IOException {
    var trace = BandwidthTrace.read(Files.writeString(folder.resolve("trace"), "0 0.1\n1 0.2\n"));
    VideoTags tags = VideoTags.NONE.withPrimaries(9).withTransfer(16);
    Path file = folder.resolve("out.sluice");
    EncoderBuilder settings =
        Encoder.builder(FORMAT)
            .bitsPerPixel(1)
            .bitrate(trace::bitsPerSecondAt)
            .preset(Preset.FAST)
            .gop(4)
            .lookahead(0)
            .controller("chen")
            .codec("lite")
            .weights(List.of())
            .scale(0.75)
            .realtime(false)
            .threads(1)
            .device("cpu")
            .frameCount(FRAMES)
            .tags(tags)
            .preview(viewer -> frames().forEach(viewer))
            .buffer(400_000, 100_000)
            .lossHistory(4)
            .onWarning(_ -> {});

    var encoder = settings.open(file);
    try (encoder) {
      EncodedFrame first = encoder.encode(frames().getFirst());
      assertThat(List.of(first.type(), first.action().scale(), first.rescue()))
          .isEqualTo(List.of(FrameType.INTRA, 0.75, Rescue.NONE));
      assertThat(first.action().lambda() * first.bytes() * first.distortion().psnrY()).isPositive();
      first.picture().copyTo(Frame.allocate(Arena.ofAuto(), 64, 48));
    }
    assertThat(encoder.summary().frames()).isOne();
    try (var decoder = Decoder.builder().weights(List.of()).open(file)) {
      assertThat(decoder.tags()).isEqualTo(tags);
    }
    settings.open(folder.resolve("dropped")).abort();
    assertThat(folder.resolve("dropped")).doesNotExist();
    assertThatThrownBy(() -> settings.controller("agent").policy(file).openLive())
        .isInstanceOf(SluiceException.class);
    assertThat(
            new Simulation(Network.of(trace), 0.3, 0)
                .run(Encoder.builder(FORMAT).onWarning(_ -> {}), Decoder.builder(), frames())
                .frames())
        .hasSize(FRAMES);
  }

  @Test
  void aLiveCallTakesEveryKindOfFrameAndIsSteered() {
    var splitter = new PacketSplitter(1200);
    var joiner = new PacketJoiner(Duration.ofMillis(100));
    var packets = new ArrayList<Packet>();
    var shown = new ArrayList<Long>();
    try (CodecModel model = CodecProvider.named("lite").load(List.of(), "cpu");
        var encoder =
            Encoder.builder(FORMAT)
                .model(model)
                .bitrate(500_000)
                .buffer(600_000, 150_000)
                .gop(300)
                .onWarning(_ -> {})
                .openLive();
        var decoder = Decoder.builder().model(model).openLive()) {
      packets.add(encoder.encode(frames().getFirst()));
      encoder.setBitrate(400_000);
      encoder.setBuffer(500_000, 100_000);
      packets.add(
          encoder.encode(
              ByteBuffer.allocate(64 * 48),
              64,
              ByteBuffer.allocate(32 * 24),
              ByteBuffer.allocate(32 * 24),
              32));
      encoder.requestKeyFrame();
      packets.add(encoder.encode(new BufferedImage(64, 48, BufferedImage.TYPE_INT_RGB)));
      try (var camera = new SubmissionPublisher<Frame>(Runnable::run, 4)) {
        encoder.packets(camera).subscribe(collecting(packets));
        camera.submit(frames().getLast());
      }
      assertThat(decoder.format()).isEmpty();
      var datagrams = new ArrayList<byte[]>();
      packets.forEach(packet -> datagrams.addAll(splitter.split(packet.bytes())));
      datagrams.addAll(splitter.split(encoder.endMark()));
      for (byte[] datagram : datagrams) {
        for (byte[] packet : joiner.accept(datagram)) {
          decoder.decode(packet).forEach(frame -> shown.add(frame.index()));
          decoder.loss().ifPresent(encoder::reportLoss);
        }
      }
      assertThat(joiner.poll()).isEmpty();
    }
    assertThat(shown).containsExactly(0L, 1L, 2L, 3L);
    assertThat(packets.get(2).frame().type()).isEqualTo(FrameType.INTRA);
  }

  @Test
  void aControllerOfOnesOwnSeesAheadAndTriesFramesOut() {
    var seen = new ArrayList<Integer>();
    var controller =
        new RateController() {
          @Override
          public Action plan(Observation now) {
            seen.add(now.lookahead().size());
            for (UpcomingFrame coming : now.lookahead()) {
              assertThat(coming.intraCost(512) + coming.interCost(512) + coming.motion())
                  .isPositive();
              assertThat(coming.isCut()).isFalse();
            }
            assertThat(now.remainingFrames()).hasValue(FRAMES - now.index());
            assertThat(now.buffer()).isEmpty();
            now.setOffsets(
                new float[now.source().y().width() / now.offsetSide() * (48 / now.offsetSide())]);
            return now.trial(new Action(now.targetBitsPerFrame(), 1)).orElseThrow().action();
          }

          @Override
          public void observe(Outcome outcome) {
            assertThat(outcome.distortion().psnrY() * (double) outcome.bits()).isPositive();
          }
        };
    try (var encoder =
        Encoder.builder(FORMAT)
            .bitrate(30_000)
            .lookahead(2)
            .controller(controller)
            .onWarning(_ -> {})
            .open(OutputStream.nullOutputStream())) {
      encoder.encodeAll(frames());
    }
    assertThat(seen).hasSize(FRAMES).startsWith(2, 2).endsWith(2, 1, 0);
  }

  @Test
  void aCodecOfOnesOwnIsUsedByBothBuilders() {
    var stream = new ByteArrayOutputStream();
    try (var encoder =
        Encoder.builder(FORMAT)
            .model(new Verbatim())
            .bitrate(1e6)
            .controller("cascade")
            .onWarning(_ -> {})
            .open(stream)) {
      encoder.encodeAll(frames());
    }
    try (var decoder =
        Decoder.builder()
            .model(new Verbatim())
            .open(new ByteArrayInputStream(stream.toByteArray()), "clip")) {
      decoder.seek(FRAMES - 1);
      assertThat(Distortion.between(frames().getLast(), decoder.iterator().next().picture()).mseY())
          .isZero();
    }
  }

  private static List<Frame> frames() {
    var frames = new ArrayList<Frame>();
    try (var video = VideoReader.synthetic(FORMAT, FRAMES, 1)) {
      for (Frame frame : video) {
        Arena arena = Arena.ofAuto();
        frames.add(
            new Frame(
                new Plane(arena.allocate(70 * 48), 64, 48, 70),
                new Plane(arena.allocate(32 * 24), 32, 24, 32),
                new Plane(arena.allocate(32 * 24), 32, 24, 32)));
        frame.copyTo(frames.getLast());
      }
    }
    return frames;
  }

  private static Flow.Subscriber<Packet> collecting(List<Packet> packets) {
    return new Flow.Subscriber<>() {
      @Override
      public void onSubscribe(Flow.Subscription subscription) {
        subscription.request(1);
      }

      @Override
      public void onNext(Packet packet) {
        packets.add(packet);
      }

      @Override
      public void onError(Throwable failure) {
        throw new AssertionError(failure);
      }

      @Override
      public void onComplete() {}
    };
  }

  /** A codec whose payload is the picture. */
  private static final class Verbatim implements CodecModel, Codec, Codec.Snapshot {
    private final MemorySegment samples = Arena.ofAuto().allocate(Frame.byteSize(64, 48));
    private final Frame picture = Frame.packed(samples, 64, 48);

    @Override
    public String name() {
      return "verbatim";
    }

    @Override
    public long hash() {
      return 1;
    }

    @Override
    public LambdaRange lambdaRange() {
      return new LambdaRange(16, 4096);
    }

    @Override
    public RateHints rateHints() {
      return RateHints.of(lambdaRange());
    }

    @Override
    public Codec open(VideoFormat format, int threads) {
      return this;
    }

    @Override
    public CodedFrame encode(Frame source, FrameType type, Action action) {
      source.copyTo(picture);
      return new CodedFrame(samples, picture, Distortion.between(source, picture), 0);
    }

    @Override
    public Frame decode(MemorySegment payload, FrameType type, Action action) {
      samples.copyFrom(payload);
      return picture;
    }

    @Override
    public void features(int columns, int rows, MemorySegment maps) {
      maps.fill((byte) 0);
    }

    @Override
    public Snapshot save() {
      return this;
    }

    @Override
    public void restore() {}

    @Override
    public void close() {}
  }
}
