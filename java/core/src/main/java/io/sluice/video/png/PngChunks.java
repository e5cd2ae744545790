package io.sluice.video.png;

import io.sluice.video.VideoTags;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.CRC32;

/**
 * The chunks of a PNG file that ImageIO passes over.
 *
 * @param tags as its {@code cICP} chunk gives them
 * @param hasProfile whether it has an ICC profile
 * @param animated whether it is an APNG, of which ImageIO sees the first frame alone
 * @param narrowRange whether its {@code cICP} chunk puts black at 16 and white at 235
 */
public record PngChunks(VideoTags tags, boolean hasProfile, boolean animated, boolean narrowRange) {
  private static final int SIGNATURE_BYTES = 8;
  private static final int HEADER_END = SIGNATURE_BYTES + 25;

  /** Reads the chunks before the picture. */
  public static PngChunks of(Path file) throws IOException {
    var tags = VideoTags.NONE;
    boolean hasProfile = false;
    boolean animated = false;
    boolean narrowRange = false;
    try (var input = new DataInputStream(new BufferedInputStream(Files.newInputStream(file)))) {
      input.skipNBytes(SIGNATURE_BYTES);
      for (var type = ""; !type.equals("IDAT"); ) {
        long length = Integer.toUnsignedLong(input.readInt());
        type = new String(input.readNBytes(4), StandardCharsets.ISO_8859_1);
        hasProfile |= type.equals("iCCP");
        animated |= type.equals("acTL");
        if (type.equals("cICP") && length == 4) {
          tags =
              tags.withPrimaries(input.readUnsignedByte()).withTransfer(input.readUnsignedByte());
          narrowRange = (input.readUnsignedShort() & 0xFF) == 0;
          length = 0;
        }
        input.skipNBytes(length + Integer.BYTES);
      }
    } catch (EOFException _) {
      // Reading the picture will say what is wrong with it.
    }
    return new PngChunks(tags, hasProfile, animated, narrowRange);
  }

  /** Returns a file of full-range RGB with a {@code cICP} chunk, if there is anything to say. */
  static byte[] tagged(byte[] png, VideoTags tags) {
    if (tags.primaries() == VideoTags.UNSPECIFIED && tags.transfer() == VideoTags.UNSPECIFIED) {
      return png;
    }
    byte[] chunk = {'c', 'I', 'C', 'P', (byte) tags.primaries(), (byte) tags.transfer(), 0, 1};
    var crc = new CRC32();
    crc.update(chunk);
    return ByteBuffer.allocate(png.length + 16)
        .put(png, 0, HEADER_END)
        .putInt(4)
        .put(chunk)
        .putInt((int) crc.getValue())
        .put(png, HEADER_END, png.length - HEADER_END)
        .array();
  }
}
