package io.sluice.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.SluiceException;
import io.sluice.StreamInfo;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.List;

/**
 * Streams, through the container's parser and on into {@code lite}'s decoder.
 *
 * <p>A checksum would stop nearly every mutation at the door. So an input is a row of units with a
 * separator between them, and each unit but the last gets a checksum that holds for the frame
 * number that follows the separator.
 */
final class StreamTarget implements Target {
  private static final byte[] SEPARATOR = {'<', 'C', 'R', 'C', '>'};
  private static final int CHECKSUM_BYTES = 2;
  private static final int MAX_PIXELS = 1 << 14;

  private final CodecModel model = CodecProvider.named("lite").load(List.of(), "cpu");

  @Override
  public List<byte[]> seeds() {
    return List.of(seed(17, 9, 4096, 1), seed(48, 32, 64, 1), seed(40, 24, 512, 0.6));
  }

  private byte[] seed(int width, int height, double lambda, double scale) {
    var format = VideoFormat.of(width, height, new Ratio(30, 1));
    var bytes = new ByteArrayOutputStream();
    var builder = Encoder.builder(format).model(model).threads(1).gop(3);
    try (var video = VideoReader.synthetic(format, 4, 1);
        var encoder = builder.lambda(lambda).scale(scale).open(bytes)) {
      video.forEach(encoder::encode);
    }
    byte[] stream = bytes.toByteArray();
    var units = new ByteArrayOutputStream();
    int start = 0;
    // Where a chance match cuts a unit in two, sealing puts the same bytes back.
    for (int end = CHECKSUM_BYTES + 1; end <= stream.length; end++) {
      for (int number = 0; number < 4; number++) {
        if (end - start > CHECKSUM_BYTES && checksum(stream, start, end, number) == 0) {
          units.write(stream, start, end - start - CHECKSUM_BYTES);
          units.writeBytes(SEPARATOR);
          units.write(number);
          start = end;
        }
      }
    }
    return units.toByteArray();
  }

  @Override
  public boolean accepts(byte[] data) {
    byte[] stream = sealed(data);
    try {
      var info = StreamInfo.read(new ByteArrayInputStream(stream), "fuzz", _ -> {});
      if (info.format().pixels() > MAX_PIXELS) {
        return false;
      }
      var builder = Decoder.builder().model(model).threads(1);
      try (var decoder = builder.open(new ByteArrayInputStream(stream), "fuzz")) {
        long frames = 0;
        for (DecodedFrame frame : decoder) {
          assertThat(frame.picture().width()).isEqualTo(info.format().width());
          assertThat(frame.concealed() && decoder.damage().isEmpty()).isFalse();
          frames++;
        }
        assertThat(frames).isEqualTo(info.frames());
        return decoder.damage().isEmpty();
      }
    } catch (SluiceException _) {
      return false;
    }
  }

  private static byte[] sealed(byte[] data) {
    var stream = new ByteArrayOutputStream();
    int start = 0;
    for (int at = 0; at + SEPARATOR.length < data.length; at++) {
      if (at >= start
          && Arrays.equals(data, at, at + SEPARATOR.length, SEPARATOR, 0, SEPARATOR.length)) {
        int checksum = checksum(data, start, at, data[at + SEPARATOR.length]);
        stream.write(data, start, at - start);
        stream.write(checksum >> 8);
        stream.write(checksum);
        start = at + SEPARATOR.length + 1;
      }
    }
    stream.write(data, start, data.length - start);
    return stream.toByteArray();
  }

  /** CRC-16/IBM-3740, bit by bit as its definition has it. */
  private static int checksum(byte[] bytes, int from, int to, int number) {
    int crc = ~number & 0xffff;
    for (int i = from; i < to; i++) {
      crc ^= (bytes[i] & 0xff) << 8;
      for (int bit = 0; bit < 8; bit++) {
        crc = (crc << 1 ^ (crc >> 15) * 0x1021) & 0xffff;
      }
    }
    return crc;
  }

  @Override
  public void close() {
    model.close();
  }
}
