package io.sluice.tensor;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.SortedMap;

/** The SHA-256 of what a tensor file means, whichever way its JSON is spelled or its data laid. */
public final class Checksum {
  // A ByteBuffer cannot view a float[], or more than 2 GiB, so data passes through a small array.
  private static final long CHUNK_BYTES = 1 << 16;

  private Checksum() {}

  static String of(SortedMap<String, Tensor> tensors, SortedMap<String, String> metadata) {
    MessageDigest digest = sha256();
    metadata.forEach(
        (key, value) -> {
          add(digest, key);
          add(digest, value);
        });
    tensors.forEach(
        (name, tensor) -> {
          add(digest, name);
          add(digest, tensor.toString());
          MemorySegment data = tensor.data();
          var chunk = new byte[(int) Math.min(CHUNK_BYTES, data.byteSize())];
          for (long at = 0; at < data.byteSize(); at += chunk.length) {
            int length = (int) Math.min(chunk.length, data.byteSize() - at);
            MemorySegment.copy(data, at, MemorySegment.ofArray(chunk), 0, length);
            digest.update(chunk, 0, length);
          }
        });
    return HexFormat.of().formatHex(digest.digest());
  }

  /** Returns a new digest. */
  public static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every JDK has SHA-256", e);
    }
  }

  private static void add(MessageDigest digest, String text) {
    byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
    digest.update(ByteBuffer.allocate(Integer.BYTES).putInt(bytes.length).array());
    digest.update(bytes);
  }
}
