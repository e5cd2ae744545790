package io.sluice.codec.lite;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.sluice.SluiceException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;

/** A frame's substreams, one after another. All but the last follow their length, in LEB128. */
final class Payload {
  private static final int LONGEST_LENGTH = 5;

  private Payload() {}

  static MemorySegment join(List<MemorySegment> messages) {
    if (messages.size() == 1) {
      return messages.getFirst();
    }
    int most = messages.stream().mapToInt(m -> LONGEST_LENGTH + (int) m.byteSize()).sum();
    MemorySegment bytes = MemorySegment.ofArray(new byte[most]);
    long at = 0;
    for (int i = 0; i < messages.size(); i++) {
      long length = messages.get(i).byteSize();
      if (i < messages.size() - 1) {
        long rest = length;
        for (; rest >= 0x80; rest >>= 7) {
          bytes.set(JAVA_BYTE, at++, (byte) (rest | 0x80));
        }
        bytes.set(JAVA_BYTE, at++, (byte) rest);
      }
      bytes.asSlice(at).copyFrom(messages.get(i));
      at += length;
    }
    return bytes.asSlice(0, at);
  }

  /**
   * Undoes {@link #join}.
   *
   * @throws SluiceException if a length reaches past the payload
   */
  static List<MemorySegment> split(MemorySegment payload, int count) {
    var messages = new ArrayList<MemorySegment>();
    MemorySegment rest = payload;
    while (messages.size() < count - 1) {
      long length = 0;
      int at = 0;
      for (byte next = -1; next < 0; at++) {
        require(at < Math.min(LONGEST_LENGTH, rest.byteSize()));
        next = rest.get(JAVA_BYTE, at);
        length |= (next & 0x7fL) << (7 * at);
      }
      require(length <= rest.byteSize() - at);
      messages.add(rest.asSlice(at, length));
      rest = rest.asSlice(at + length);
    }
    messages.add(rest);
    return messages;
  }

  private static void require(boolean fits) {
    if (!fits) {
      throw new SluiceException("a substream is longer than its payload");
    }
  }
}
