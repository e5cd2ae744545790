package io.sluice.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.SluiceException;
import io.sluice.StreamInfo;
import io.sluice.StreamJoiner;
import io.sluice.testing.Beeps;
import io.sluice.testing.DeflateModel;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Matroska files, through their reader, their index, and the writer that copies their tracks. */
final class MatroskaTarget implements Target {
  private final Path scratch;

  MatroskaTarget(Path scratch) {
    this.scratch = scratch;
  }

  @Override
  public List<byte[]> seeds() throws IOException {
    var format = VideoFormat.of(16, 16, new Ratio(30, 1));
    try (var video = VideoReader.synthetic(format, 9, 1);
        var encoder =
            Encoder.builder(format)
                .model(new DeflateModel())
                .lambda(16)
                .gop(3)
                .otherTracks(new Beeps(9))
                .open(scratch)) {
      video.forEach(encoder::encode);
    }
    return List.of(Files.readAllBytes(scratch));
  }

  @Override
  public boolean accepts(byte[] data) throws IOException {
    Files.write(scratch, data);
    try {
      StreamInfo info = StreamInfo.read(scratch);
      try (var decoder =
          Decoder.builder().model(new DeflateModel()).maxPixels(1 << 12).open(scratch)) {
        assertThat(decoder.iterator()).toIterable().hasSize((int) info.frames());
        decoder.seek(Duration.ofMillis(150));
        decoder.forEach(
            frame -> assertThat(frame.picture().width()).isEqualTo(info.format().width()));
      }
      StreamJoiner.join(List.of(scratch, scratch), OutputStream.nullOutputStream());
      return true;
    } catch (SluiceException _) {
      return false;
    }
  }
}
