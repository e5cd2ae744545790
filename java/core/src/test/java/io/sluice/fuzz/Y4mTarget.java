package io.sluice.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.SluiceException;
import io.sluice.video.Frame;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.channels.Channels;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Y4M, from a file and from a pipe, which must agree with each other and with the count. */
record Y4mTarget(Path scratch) implements Target {
  private static final int MAX_PIXELS = 1 << 18;

  @Override
  public List<byte[]> seeds() {
    return Stream.of(
            " W2 H2 F25:1\nFRAME\n123456FRAME Ip\n123456",
            " W3 H1 F30000:1001 It A16:11 C422 XCOLORRANGE=FULL XMATRIX=BT709\nFRAME\n1234567",
            " W1 H1 C420p10 XYSCSS=420P10\nFRAME\n1\u00012\u00023\u0003",
            " W2 H1 C444alpha\nFRAME\n12345678",
            " W5 H1 C411\nFRAME\n123456789",
            " W1 H2 Cmono16\nFRAME\n1234")
        .map(text -> text.getBytes(StandardCharsets.ISO_8859_1))
        .toList();
  }

  @Override
  public boolean accepts(byte[] data) throws IOException {
    // Without the signature the bytes would go to ffmpeg, which is not our parser.
    byte[] video =
        ("YUV4MPEG2" + new String(data, StandardCharsets.ISO_8859_1))
            .getBytes(StandardCharsets.ISO_8859_1);
    Files.write(scratch, video);
    long stored = frames(() -> VideoReader.open(scratch));
    var pipe = Channels.newChannel(new ByteArrayInputStream(video));
    assertThat(frames(() -> VideoReader.open(pipe, "pipe", ReadOptions.DEFAULT))).isEqualTo(stored);
    return stored > 0;
  }

  private static long frames(Supplier<VideoReader> opener) {
    try (var reader = opener.get();
        var arena = Arena.ofConfined()) {
      if (reader.format().pixels() > MAX_PIXELS) {
        return 0;
      }
      var frame = Frame.allocate(arena, reader.format().width(), reader.format().height());
      long frames = 0;
      while (reader.read(frame)) {
        frames++;
      }
      assertThat(frames).isEqualTo(reader.frameCount().orElse(frames));
      return frames;
    } catch (SluiceException _) {
      return 0;
    }
  }
}
