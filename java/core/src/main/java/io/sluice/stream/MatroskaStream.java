package io.sluice.stream;

import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import io.sluice.io.Notices;
import io.sluice.matroska.Block;
import io.sluice.matroska.Contents;
import io.sluice.matroska.Element;
import io.sluice.matroska.Id;
import io.sluice.matroska.MatroskaReader;
import io.sluice.matroska.OtherTracks;
import io.sluice.matroska.Track;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTrack;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * The stream in a Matroska file, whose video blocks are its packets. The blocks of other tracks
 * that lie between them wait in a queue.
 */
final class MatroskaStream extends InputStream implements StreamBytes, OtherTracks {
  // Until someone takes blocks, only those are kept that go with the last so many packets.
  private static final int KEPT_PACKETS = 3 * Syntax.MAX_BFRAMES;
  private static final int FOURCC_OFFSET = 16;

  private final MatroskaReader reader;
  private final Queue<Block> waiting = new ConcurrentLinkedQueue<>();
  private final Deque<Long> recent = new ArrayDeque<>();
  private final NavigableMap<Long, Long> keyTimes = new TreeMap<>();
  private ByteBuffer packet = ByteBuffer.allocate(0);
  private long offset;
  private boolean jumped;
  private volatile boolean taken;
  private volatile boolean ended;

  MatroskaStream(ByteInput input) throws IOException {
    reader = new MatroskaReader(input, MatroskaStream::isOurs);
    if (reader.video().isEmpty()) {
      throw new BadVideoException("it is Matroska, but holds no Sluice stream");
    }
  }

  /** Returns the {@code TrackEntry} of a stream. Only this codec's name survives ffmpeg's copy. */
  static Element entry(VideoFormat format) {
    var bitmapInfo = ByteBuffer.allocate(40).order(ByteOrder.LITTLE_ENDIAN);
    bitmapInfo
        .putInt(40)
        .putInt(format.width())
        .putInt(format.height())
        .putShort((short) 1)
        .putShort((short) 24)
        .put(Notices.FOURCC.getBytes(StandardCharsets.US_ASCII));
    return VideoTrack.entry(format)
        .with(Element.of(Id.CODEC_ID, "V_MS/VFW/FOURCC"))
        .with(Element.of(Id.CODEC_PRIVATE, bitmapInfo.array()));
  }

  NavigableMap<Long, Long> index() throws IOException {
    return reader.index();
  }

  /** Goes on at the first key frame from this cluster on. */
  void jumpTo(long position) throws IOException {
    reader.moveTo(position);
    waiting.clear();
    keyTimes.clear();
    packet = ByteBuffer.allocate(0);
    offset = 0;
    jumped = true;
    ended = false;
  }

  @Override
  public InputStream input() {
    return this;
  }

  @Override
  public OptionalLong microsAt(long at) {
    keyTimes.headMap(at).clear();
    return keyTimes.containsKey(at) ? OptionalLong.of(keyTimes.get(at)) : OptionalLong.empty();
  }

  @Override
  public boolean isWhole() {
    return reader.isWhole();
  }

  @Override
  public Optional<String> fault() {
    return reader.isDamaged()
        ? Optional.of("its Matroska is damaged, so sound may be missing")
        : reader.isWhole() ? Optional.empty() : Optional.of("its Matroska is cut");
  }

  @Override
  public Contents contents() {
    return reader.contents();
  }

  @Override
  public OptionalLong startMicros() {
    return contents().tracks().isEmpty() ? OptionalLong.empty() : OptionalLong.of(0);
  }

  @Override
  public @Nullable Block next(long micros) {
    taken = true;
    Block block = waiting.peek();
    return block != null && block.micros() <= micros ? waiting.poll() : null;
  }

  @Override
  public @Nullable Block nextOfRest(long endMicros) {
    return next(ended ? Long.MAX_VALUE : endMicros - 1);
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one) < 0 ? -1 : one[0] & 0xFF;
  }

  @Override
  public int read(byte[] into, int at, int length) throws IOException {
    while (!packet.hasRemaining()) {
      MatroskaReader.Head head = reader.next();
      if (head == null) {
        ended = true;
        return -1;
      }
      Optional.ofNullable(reader.read(head)).ifPresent(this::take);
    }
    int count = Math.min(length, packet.remaining());
    packet.get(into, at, count);
    offset += count;
    return count;
  }

  private void take(Block block) {
    if (block.track() != MatroskaReader.VIDEO) {
      waiting.add(block);
      return;
    }
    if (HeaderParser.isAt(new ByteWindow(block.bytes()))) {
      keyTimes.put(offset, block.micros());
      jumped = false;
    }
    packet = jumped ? packet : ByteBuffer.wrap(block.bytes());
    recent.add(block.micros());
    if (recent.size() > KEPT_PACKETS) {
      long oldest = recent.remove();
      waiting.removeIf(other -> !taken && other.micros() + other.durationMicros() < oldest);
    }
  }

  private static boolean isOurs(Track track) {
    return new String(track.codecPrivate(), StandardCharsets.ISO_8859_1)
            .startsWith(Notices.FOURCC, FOURCC_OFFSET)
        || new String(track.codecPrivate(), StandardCharsets.ISO_8859_1)
            .startsWith(Notices.FOURCC, Integer.BYTES);
  }
}
