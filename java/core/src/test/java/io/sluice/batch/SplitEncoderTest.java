package io.sluice.batch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.EncodeSummary;
import io.sluice.StreamInfo;
import io.sluice.codec.Preset;
import io.sluice.codec.Tune;
import io.sluice.loop.Gop;
import io.sluice.stream.StreamOutput;
import io.sluice.testing.Fixtures;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoWriter;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SplitEncoderTest {
  @TempDir Path folder;

  @Test
  void atFixedQualityThePartsJoinIntoTheStreamThatOneEncoderWrites() {
    Encoding encoding = encoding(new Rate.Fixed(512));
    var whole = new ByteArrayOutputStream();
    try (var model = encoding.codec().load()) {
      encoding.run(model, whole, _ -> {}, _ -> {});
    }
    var joined = new ByteArrayOutputStream();
    var parts = new ArrayList<Long>();
    new SplitEncoder(encoding)
        .encode(
            Workers.inProcess(),
            StreamOutput.to(joined, false),
            Optional.empty(),
            parts::add,
            _ -> {});
    assertThat(parts).containsExactly(75L, 75L, 80L);
    assertThat(joined.toByteArray()).isEqualTo(whole.toByteArray());
  }

  @Test
  void theJoinedStreamMeetsTheTargetAndDecodesWhole() {
    var joined = new ByteArrayOutputStream();
    EncodeSummary summary =
        new SplitEncoder(encoding(new Rate.Target(80_000, "cascade", "", 0)))
            .encode(
                Workers.inProcess(),
                StreamOutput.to(joined, false),
                Optional.empty(),
                _ -> {},
                _ -> {});
    assertThat(summary.bytes()).isEqualTo(joined.size());
    assertThat(joined.size() * 8 * 30 / 230.0).isCloseTo(80_000, withinPercentage(2));
    try (var decoder = Decoder.builder().open(new ByteArrayInputStream(joined.toByteArray()), "")) {
      var concealed = new ArrayList<Boolean>();
      for (DecodedFrame frame : decoder) {
        concealed.add(frame.concealed());
      }
      assertThat(concealed).hasSize(230).containsOnly(false);
    }
  }

  @Test
  void partsBeginAtCutsAndAddNoKeyFrame() {
    Path file = folder.resolve("cuts.y4m");
    try (var writer =
        VideoWriter.create(
            file, VideoFormat.of(Fixtures.WIDTH, Fixtures.HEIGHT, new Ratio(30, 1)))) {
      IntStream.of(30, 47, 90, 70)
          .forEach(length -> Fixtures.moving(length, length).forEach(writer::write));
    }
    var codec = new CodecSetup("lite", List.of(), "cpu", Preset.FAST, 1);
    var encoding =
        new Encoding(
            Source.of(file, ReadOptions.DEFAULT),
            codec,
            new Rate.Fixed(64),
            Gop.automatic(),
            -1,
            Tune.EYE,
            0);
    var joined = new ByteArrayOutputStream();
    var parts = new ArrayList<Long>();
    new SplitEncoder(encoding)
        .encode(
            Workers.inProcess(),
            StreamOutput.to(joined, false),
            Optional.empty(),
            parts::add,
            _ -> {});

    assertThat(parts).containsExactly(77L, 90L, 70L);
    assertThat(
            StreamInfo.read(new ByteArrayInputStream(joined.toByteArray()), "", _ -> {})
                .intraFrames())
        .isEqualTo(4);
  }

  @Test
  void bitsMoveFromAnEasyPartToAHardOne() {
    Path file = folder.resolve("uneven.y4m");
    List<Frame> frames = Fixtures.moving(128, 1);
    Fixtures.addGrain(frames.subList(64, 128), 10);
    try (var writer =
        VideoWriter.create(
            file, VideoFormat.of(Fixtures.WIDTH, Fixtures.HEIGHT, new Ratio(30, 1)))) {
      frames.forEach(writer::write);
    }
    var codec = new CodecSetup("lite", List.of(), "cpu", Preset.FAST, 1);
    var rate = new Rate.Target(400_000, "cascade", "", 64);
    var joined = new ByteArrayOutputStream();
    new SplitEncoder(
            new Encoding(
                Source.of(file, ReadOptions.DEFAULT),
                codec,
                rate,
                new Gop.Frames(64),
                -1,
                Tune.EYE,
                0))
        .encode(
            Workers.inProcess(),
            StreamOutput.to(joined, false),
            Optional.empty(),
            _ -> {},
            _ -> {});
    var offsets = new ArrayList<Long>();
    StreamInfo.read(
        new ByteArrayInputStream(joined.toByteArray()), "", packet -> offsets.add(packet.offset()));

    assertThat(joined.size() * 8 * 30 / 128.0).isCloseTo(400_000, withinPercentage(2));
    assertThat(offsets.get(64)).isLessThan(joined.size() / 3);
  }

  private Encoding encoding(Rate rate) {
    Path file = folder.resolve("clip.y4m");
    var format = VideoFormat.of(96, 64, new Ratio(30, 1));
    try (var video = VideoReader.synthetic(format, 230, 1);
        var writer = VideoWriter.create(file, format)) {
      video.forEach(writer::write);
    }
    var codec = new CodecSetup("lite", List.of(), "cpu", Preset.MEDIUM, 1);
    return new Encoding(
        Source.of(file, ReadOptions.DEFAULT), codec, rate, new Gop.Frames(25), -1, Tune.EYE, 0);
  }
}
