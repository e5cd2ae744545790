package io.sluice.video.ffmpeg;

import io.sluice.video.ffmpeg.Container.Ends;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A sign that a container is cut short. ffmpeg reads most such files to their end and succeeds, so
 * the signs are gathered from its log, and from the framing of the formats where it says nothing.
 *
 * @param sign in words
 * @param certain false if a whole file may look so too
 */
record Truncation(String sign, boolean certain) {
  // Another thread's message may take the start of the line, and with it the level and the source.
  private static final Pattern LOGGED =
      Pattern.compile("ended prematurely|partial file|Packet corrupt|Truncating packet");

  /** Here a corrupt packet means a gap in the counters, as after any join. */
  private static final Set<String> COUNTED = Set.of("mpegts", "hls", "concat");

  private static final String ASF_FILE_PROPERTIES =
      latin1(HexFormat.of().parseHex("a1dcab8c47a9cf118ee400c00c205365"));
  private static final int TS_SYNC = 0x47;
  private static final int DV_SEQUENCE_BYTES = 12_000;

  /** Tells whether a line of ffmpeg's log speaks of a packet that is not whole. */
  static boolean isLogged(String line) {
    return LOGGED.matcher(line).find();
  }

  /** Returns the sign that such a line is, for ffmpeg's name of a format. */
  static Optional<Truncation> inLog(String demuxer, boolean logged) {
    return logged && !COUNTED.contains(demuxer)
        ? certain("it ends inside a packet")
        : Optional.empty();
  }

  /**
   * Returns the sign in a container's own framing, if there is one.
   *
   * @param demuxer ffmpeg's name for the format
   */
  static Optional<Truncation> inFraming(String demuxer, Ends ends) {
    if (ends.tail().length < 32) {
      return Optional.empty();
    }
    var head = ByteBuffer.wrap(ends.head()).order(ByteOrder.LITTLE_ENDIAN);
    byte[] tail = ends.tail();
    return switch (demuxer) {
      case "avi" -> head.getInt(4) == -1 ? Optional.empty() : shorter(ends, riffBytes(head));
      case "asf" -> shorter(ends, asfBytes(ends.head()));
      case "ogg" -> ogg(tail);
      case "mpegts" -> endsOnPacket(tail) ? Optional.empty() : certain("it ends inside a packet");
      case "dv" ->
          ends.size() % DV_SEQUENCE_BYTES == 0
              ? Optional.empty()
              : certain("it ends inside a frame");
      case "gif", "gif_pipe" ->
          tail[tail.length - 1] == ';' ? Optional.empty() : likely("it has no trailer");
      case "nut" -> {
        long indexBytes = ByteBuffer.wrap(tail).getLong(tail.length - 12);
        yield indexBytes > 0 && indexBytes < ends.size()
            ? Optional.empty()
            : likely("it has no index at its end");
      }
      default -> Optional.empty();
    };
  }

  static Optional<Truncation> certain(String sign) {
    return Optional.of(new Truncation(sign, true));
  }

  static Optional<Truncation> likely(String sign) {
    return Optional.of(new Truncation(sign, false));
  }

  /** Returns the stronger of two signs. */
  static Optional<Truncation> either(Optional<Truncation> first, Optional<Truncation> second) {
    return first.filter(Truncation::certain).or(() -> second).or(() -> first);
  }

  private static Optional<Truncation> shorter(Ends ends, long statedBytes) {
    return ends.size() < statedBytes
        ? certain("it has " + ends.size() + " of the " + statedBytes + " bytes in its header")
        : Optional.empty();
  }

  private static long riffBytes(ByteBuffer head) {
    // The chunk's own header takes 8 more, which some writers count and others do not.
    return Integer.toUnsignedLong(head.getInt(4));
  }

  private static long asfBytes(byte[] bytes) {
    var head = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    int at = latin1(bytes).indexOf(ASF_FILE_PROPERTIES);
    if (at < 0 || at + 92 > head.limit()) {
      return 0;
    }
    boolean broadcast = (head.getInt(at + 88) & 1) != 0;
    return broadcast ? 0 : head.getLong(at + 40);
  }

  private static Optional<Truncation> ogg(byte[] tail) {
    int page = latin1(tail).lastIndexOf("OggS\0");
    if (page < 0) {
      return Optional.empty();
    }
    int table = page + 27;
    int segments = table <= tail.length ? tail[table - 1] & 0xff : 0;
    int end = table + segments;
    for (int i = table; i < Math.min(table + segments, tail.length); i++) {
      end += tail[i] & 0xff;
    }
    if (end > tail.length) {
      return certain("it ends inside a page");
    }
    return (tail[page + 5] & 4) != 0 ? Optional.empty() : likely("no page ends its stream");
  }

  /** A packet has 188 bytes, with 4 before it on Blu-ray, or 16 of parity after it in DVB. */
  private static boolean endsOnPacket(byte[] tail) {
    for (int period : new int[] {188, 192, 204}) {
      int last = tail.length - (period == 204 ? period : 188);
      if (last < period || (tail[last] == TS_SYNC && tail[last - period] == TS_SYNC)) {
        return true;
      }
    }
    // Recorders that write whole blocks fill the last with zeros.
    return latin1(tail).endsWith("\0".repeat(16));
  }

  private static String latin1(byte[] bytes) {
    return new String(bytes, StandardCharsets.ISO_8859_1);
  }
}
