package io.sluice.released.v1;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.EncodeSummary;
import io.sluice.Encoder;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoWriter;
import java.nio.file.Path;

/** Encodes a video at a bitrate, and decodes it again. */
public final class FileToFile {
  private FileToFile() {}

  /** Takes the video, the stream and the decoded video to write, and bits a second. */
  public static void main(String[] args) {
    if (args.length != 4) {
      throw new IllegalArgumentException("usage: FileToFile IN OUT.sluice OUT.y4m BITS_A_SECOND");
    }
    EncodeSummary summary = encode(Path.of(args[0]), Path.of(args[1]), Double.parseDouble(args[3]));
    decode(Path.of(args[1]), Path.of(args[2]));
    System.out.printf(
        "%d frames at %.0f bit/s, %.2f dB%n", summary.frames(), summary.bitrate(), summary.psnrY());
  }

  private static EncodeSummary encode(Path input, Path stream, double bitrate) {
    try (var video = VideoReader.open(input)) {
      var encoder = Encoder.builder(video.format()).bitrate(bitrate).open(stream);
      try (encoder) {
        encoder.encodeAll(video);
      }
      return encoder.summary();
    }
  }

  private static void decode(Path stream, Path output) {
    try (var decoder = Decoder.open(stream);
        var video = VideoWriter.create(output, decoder.format(), decoder.tags())) {
      for (DecodedFrame frame : decoder) {
        video.write(frame.picture());
      }
      decoder.damage().forEach(damage -> System.err.println(damage.message()));
    }
  }
}
