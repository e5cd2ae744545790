package io.sluice.video;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.video.VideoFormat.Matrix;
import io.sluice.video.VideoFormat.Range;
import io.sluice.video.VideoFormat.Siting;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.nio.channels.Channels;
import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;

class AnySizeTest {
  @Provide
  Arbitrary<VideoFormat> formats() {
    var side = Arbitraries.integers().between(1, 140);
    var term = Arbitraries.integers().between(1, Integer.MAX_VALUE);
    var ratio = Combinators.combine(term, term).as(Ratio::new);
    return Combinators.combine(
            side,
            side,
            ratio,
            ratio,
            Arbitraries.of(Range.class),
            Arbitraries.of(List.of(Matrix.UNSPECIFIED, Matrix.BT601, Matrix.BT709, Matrix.BT2020)),
            Arbitraries.of(Siting.class))
        .as(
            (width, height, rate, aspect, range, matrix, siting) ->
                new VideoFormat(
                    width, height, rate, aspect, 8, range, matrix, siting, VideoTags.NONE));
  }

  @Property(tries = 60, seed = "1")
  void y4mComesBackExactly(@ForAll("formats") VideoFormat format) {
    var bytes = new ByteArrayOutputStream();
    try (var video = VideoReader.synthetic(format, 2, 7);
        var writer = VideoWriter.create(Channels.newChannel(bytes), "memory", format)) {
      video.forEach(writer::write);
    }
    var read = Samples.read(Samples.piped(bytes.toByteArray(), ReadOptions.DEFAULT));
    assertThat(read.format()).isEqualTo(format);
    assertThat(read.frames()).containsExactlyElementsOf(Samples.frames(format, 2));
  }

  @Property(tries = 60, seed = "1")
  void aStreamDecodesToTheEncodersPictures(
      @ForAll("formats") VideoFormat format,
      @ForAll @IntRange(min = 4, max = 15) int octave,
      @ForAll @IntRange(min = 50, max = 100) int scalePercent,
      @ForAll @IntRange(min = 1, max = 4) int gop) {
    var stream = new ByteArrayOutputStream();
    var expected = new ArrayList<byte[]>();
    var builder = Encoder.builder(format).lambda(1 << octave).scale(scalePercent / 100.0).gop(gop);
    try (var video = VideoReader.synthetic(format, 4, 7);
        var encoder = builder.open(stream)) {
      video.forEach(frame -> expected.add(Samples.bytes(encoder.encode(frame).picture())));
    }
    var decoded = new ArrayList<byte[]>();
    var input = new ByteArrayInputStream(stream.toByteArray());
    try (var decoder = Decoder.builder().threads(1).open(input, "memory")) {
      decoder.forEach(frame -> decoded.add(Samples.bytes(frame.picture())));
      assertThat(decoder.format()).isEqualTo(format);
      assertThat(decoder.damage()).isEmpty();
    }
    assertThat(decoded).containsExactlyElementsOf(expected);
  }
}
