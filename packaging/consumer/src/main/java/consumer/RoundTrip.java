package consumer;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.video.VideoReader;
import java.nio.file.Path;

/** Encodes a clip with a codec, and fails unless all of it decodes. */
public final class RoundTrip {
  private RoundTrip() {}

  public static void main(String[] args) {
    Path stream = Path.of(args[0] + ".sluice");
    long encoded;
    try (var video = VideoReader.open(Path.of(args[0]));
        var encoder = Encoder.builder(video.format()).codec(args[1]).bitrate(100_000).open(stream)) {
      encoder.encodeAll(video);
      encoded = encoder.summary().frames();
    }
    long decoded = 0;
    try (var decoder = Decoder.open(stream)) {
      for (DecodedFrame frame : decoder) {
        decoded += frame.concealed() ? 0 : 1;
      }
    }
    if (decoded != encoded) {
      throw new IllegalStateException(decoded + " of " + encoded + " frames came back");
    }
  }
}
