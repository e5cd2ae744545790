package io.sluice.matroska;

import io.sluice.io.FileOutput;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes a video's packets as Matroska, with the tracks that go with it. Nothing is held back, so
 * what has been written can be played. In a file, the sizes, the length and the way to the index
 * are filled in as they become known.
 */
public final class MatroskaWriter {
  /** The most bytes that go around a frame of under 2 MiB. */
  public static final int BYTES_AROUND_A_FRAME = 8;

  /** The most bytes of a cluster's head and its entry in the index. */
  public static final int BYTES_A_CLUSTER = 36;

  /** The longest that a cluster lasts. */
  public static final int CLUSTER_MILLIS = 5000;

  /** Sound that is cut keeps so much before its first sample, which a decoder needs. */
  public static final long PREROLL_MICROS = 100_000;

  private static final int VIDEO_NUMBER = 1;
  private static final int CLUSTER_BYTES = 32 << 20;
  private static final int CLUSTER_SIZE_BYTES = 4;

  private final OutputStream output;
  private final Element video;
  private final OtherTracks others;
  private final List<Track> tracks;
  private final long[] delays;
  private final long[] lastTicks;
  private final List<Element> cues = new ArrayList<>();
  private final Deque<Block> rest = new ArrayDeque<>();
  private boolean restTaken;
  private long originMicros;
  private long written;
  private long segmentStart;
  private long clusterStart = -1;
  private long clusterTicks;
  private long endTicks;

  /**
   * Prepares to write. Nothing is written before the first frame.
   *
   * @param video the {@code TrackEntry}, but for its number and labels
   */
  public MatroskaWriter(OutputStream output, Element video, OtherTracks others) {
    this.output = output;
    this.video = video;
    this.others = others;
    tracks = others.contents().tracks();
    delays = tracks.stream().mapToLong(Track::delayMicros).toArray();
    lastTicks = new long[tracks.size()];
  }

  /** Returns no fewer bytes than precede the first cluster. */
  public static long headBytes(Element video, Contents contents) throws IOException {
    var writer = new MatroskaWriter(OutputStream.nullOutputStream(), video, () -> contents);
    Arrays.fill(writer.delays, PREROLL_MICROS);
    writer.writeHead();
    return writer.written;
  }

  /** Writes the other tracks up to a frame's time, and then its bytes, which come in parts. */
  public void frame(long micros, boolean key, List<ByteBuffer> parts) throws IOException {
    if (written == 0) {
      begin(micros);
    }
    for (Block block = next(micros); block != null; block = next(micros)) {
      write(block);
    }
    long ticks = ticks(micros - originMicros);
    enterCluster(ticks, key);
    if (key) {
      cues.add(
          Element.of(
              Id.CUE_POINT,
              Element.of(Id.CUE_TIME, ticks),
              Element.of(
                  Id.CUE_TRACK_POSITIONS,
                  Element.of(Id.CUE_TRACK, VIDEO_NUMBER),
                  Element.of(Id.CUE_CLUSTER_POSITION, clusterStart - segmentStart))));
    }
    put(Element.head(Id.SIMPLE_BLOCK, 4 + parts.stream().mapToLong(ByteBuffer::remaining).sum()));
    put(prefix(VIDEO_NUMBER, ticks - clusterTicks, key ? Block.KEY : 0));
    byte[] chunk =
        new byte
            [parts.stream().mapToInt(part -> Math.min(part.remaining(), 1 << 16)).max().orElse(0)];
    for (ByteBuffer part : parts) {
      while (part.hasRemaining()) {
        int count = Math.min(part.remaining(), chunk.length);
        part.get(chunk, 0, count);
        output.write(chunk, 0, count);
        written += count;
      }
    }
    output.flush();
  }

  /** Writes the rest of the other tracks, and the index. The last frame lasts until this time. */
  public void finish(long endMicros) throws IOException {
    if (written == 0) {
      begin(endMicros);
    }
    takeRest(endMicros);
    for (Block block : rest) {
      write(block);
    }
    closeCluster();
    long cuesStart = written - segmentStart;
    put(Element.of(Id.CUES, cues).toBytes());
    if (output instanceof FileOutput file) {
      file.rewrite(segmentStart - 12, Element.head(Id.SEGMENT, written - segmentStart, Long.BYTES));
      file.rewrite(
          segmentStart,
          opening(
              cuesStart, Math.max((double) endTicks, (double) (endMicros - originMicros) / 1000)));
    }
    output.flush();
  }

  /** Takes what is left of the other tracks, so that their source may be closed. */
  public void takeRest(long endMicros) throws IOException {
    for (Block block = restTaken ? null : others.nextOfRest(endMicros);
        block != null;
        block = others.nextOfRest(endMicros)) {
      rest.add(block);
    }
    restTaken = true;
  }

  /** Returns the bytes so far. */
  public long bytes() {
    return written;
  }

  static byte[] layOut(Block block, int number, long ticks) {
    boolean simple = block.notes().isEmpty();
    byte[] prefix = prefix(number, ticks, simple ? block.flags() : block.flags() & ~Block.KEY);
    byte[] body =
        ByteBuffer.allocate(prefix.length + block.bytes().length)
            .put(prefix)
            .put(block.bytes())
            .array();
    return (simple
            ? Element.of(Id.SIMPLE_BLOCK, body)
            : Element.of(
                Id.BLOCK_GROUP,
                Stream.concat(Stream.of(Element.of(Id.BLOCK, body)), block.notes().stream())
                    .toList()))
        .toBytes();
  }

  private @Nullable Block next(long micros) throws IOException {
    if (!restTaken) {
      return others.next(micros);
    }
    return !rest.isEmpty() && rest.element().micros() <= micros ? rest.remove() : null;
  }

  private void begin(long firstMicros) throws IOException {
    originMicros = Math.min(others.startMicros().orElse(firstMicros), firstMicros);
    // No timestamp may be negative, so a track that starts early is given a delay.
    var early = new ArrayList<Block>();
    for (Block block = next(originMicros); block != null; block = next(originMicros)) {
      if (block.micros() + block.durationMicros() >= originMicros - PREROLL_MICROS) {
        early.add(block);
        if (tracks.get(block.track()).type() == Track.AUDIO) {
          delays[block.track()] = Math.max(delays[block.track()], originMicros - block.micros());
        }
      }
    }
    writeHead();
    for (Block block : early) {
      write(block);
    }
  }

  private void writeHead() throws IOException {
    put(
        Element.of(
                Id.EBML,
                Element.of(Id.DOC_TYPE, "matroska"),
                Element.of(Id.DOC_TYPE_VERSION, 4),
                Element.of(Id.DOC_TYPE_READ_VERSION, 2))
            .toBytes());
    put(Element.head(Id.SEGMENT, -1, Long.BYTES));
    segmentStart = written;
    put(opening(0, 0));
    Element labelled = video.with(Element.of(Id.LANGUAGE, "und"));
    for (Element label : others.contents().videoLabels()) {
      labelled = labelled.with(label);
    }
    var entries = new ArrayList<>(List.of(numbered(labelled, VIDEO_NUMBER)));
    for (int i = 0; i < tracks.size(); i++) {
      Element entry = numbered(tracks.get(i).entry(), VIDEO_NUMBER + 1 + i);
      entries.add(
          delays[i] == tracks.get(i).delayMicros()
              ? entry
              : entry.with(Element.of(Id.CODEC_DELAY, 1000 * delays[i])));
    }
    put(Element.of(Id.TRACKS, entries).toBytes());
    for (Element element : others.contents().elements()) {
      put(element.toBytes());
    }
  }

  /** Returns the segment's first elements, with padding in place of what is not yet known. */
  private byte[] opening(long cuesStart, double millis) {
    Element seekHead =
        Element.of(
            Id.SEEK_HEAD,
            Element.of(
                Id.SEEK,
                Element.of(Id.SEEK_ID, (long) Id.CUES),
                Element.of(Id.SEEK_POSITION, Element.bigEndian(cuesStart, Long.BYTES))));
    Element duration = Element.of(Id.DURATION, millis);
    var info =
        new ArrayList<>(
            List.of(
                Element.of(Id.TIMESTAMP_SCALE, 1_000_000),
                Element.of(Id.MUXING_APP, "Sluice"),
                Element.of(Id.WRITING_APP, "Sluice"),
                cuesStart > 0 ? duration : padding(duration)));
    Optional.ofNullable(others.contents().tags().get(Contents.TITLE))
        .ifPresent(title -> info.add(Element.of(Id.TITLE, title)));
    return Element.of(
            Id.SEGMENT, cuesStart > 0 ? seekHead : padding(seekHead), Element.of(Id.INFO, info))
        .data();
  }

  private void write(Block given) throws IOException {
    int track = given.track();
    Block block = given;
    if (tracks.get(track).type() != Track.AUDIO && block.micros() < originMicros) {
      block =
          block.at(originMicros).lasting(block.micros() + block.durationMicros() - originMicros);
    }
    if (block.micros() + delays[track] + 500 < originMicros) {
      return;
    }
    lastTicks[track] =
        Math.max(ticks(block.micros() - originMicros + delays[track]), lastTicks[track]);
    enterCluster(lastTicks[track], false);
    endTicks = Math.max(endTicks, ticks(block.micros() - originMicros + block.durationMicros()));
    put(layOut(block, VIDEO_NUMBER + 1 + track, lastTicks[track] - clusterTicks));
  }

  private void enterCluster(long ticks, boolean anew) throws IOException {
    if (anew
        || clusterStart < 0
        || Math.abs(ticks - clusterTicks) > CLUSTER_MILLIS
        || written - clusterStart > CLUSTER_BYTES) {
      closeCluster();
      clusterStart = written;
      clusterTicks = ticks;
      put(Element.head(Id.CLUSTER, -1, CLUSTER_SIZE_BYTES));
      put(Element.of(Id.TIMESTAMP, ticks).toBytes());
    }
  }

  private void closeCluster() throws IOException {
    if (clusterStart >= 0 && output instanceof FileOutput file) {
      file.rewrite(
          clusterStart,
          Element.head(
              Id.CLUSTER,
              written - clusterStart - Integer.BYTES - CLUSTER_SIZE_BYTES,
              CLUSTER_SIZE_BYTES));
    }
  }

  private void put(byte[] bytes) throws IOException {
    output.write(bytes);
    written += bytes.length;
  }

  private static long ticks(long micros) {
    return Math.max(Math.floorDiv(micros + 500, 1000), 0);
  }

  private static byte[] prefix(int number, long ticks, int flags) {
    return new byte[] {(byte) (0x80 | number), (byte) (ticks >> 8), (byte) ticks, (byte) flags};
  }

  private static Element numbered(Element entry, int number) {
    return entry.with(Element.of(Id.TRACK_NUMBER, number)).with(Element.of(Id.TRACK_UID, number));
  }

  private static Element padding(Element replaced) {
    return Element.of(Id.VOID, new byte[replaced.toBytes().length - 2]);
  }
}
