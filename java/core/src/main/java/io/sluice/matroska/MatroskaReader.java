package io.sluice.matroska;

import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads Matroska from front to back, and trusts none of it. After damage it goes on at the next
 * cluster. Given a file, it can also use the index.
 */
public final class MatroskaReader {
  /** The first bytes of every file, in Latin-1. */
  public static final String MAGIC = "\u001AE\u00DF\u00A3";

  /** Stands for the video track in a {@link Block}. */
  public static final int VIDEO = -1;

  private static final String CLUSTER = "\u001FC\u00B6u";
  private static final int MAX_ELEMENT_BYTES = 80 << 20;
  private static final int MAX_TRACKS = 120;
  private static final long MAX_MICROS = 1L << 56;
  private static final Set<Integer> KEPT =
      Set.of(Id.SEEK_HEAD, Id.INFO, Id.TRACKS, Id.CHAPTERS, Id.TAGS, Id.ATTACHMENTS, Id.CUES);

  private final ByteInput input;
  private final Map<Integer, Element> top = new HashMap<>();
  private final Map<Long, Integer> places = new HashMap<>();
  private final List<Long> delays = new ArrayList<>();
  private final long segmentStart;
  private final long segmentEnd;
  private final long firstCluster;
  private final double tickMicros;
  private final Optional<Track> video;
  private final Contents contents;

  private long clusterTicks;
  // Where the last cluster ends, which is nowhere while one of unknown size is open.
  private long clusterEnd;
  private long resume;
  private boolean whole;
  private boolean damaged;

  /**
   * What precedes a block's bytes.
   *
   * @param track its place among the other tracks, or {@link #VIDEO}
   * @param micros when it is played
   * @param flags as in {@link Block}
   * @param size of its bytes, which the input has next
   * @param groupEnd where its {@code BlockGroup} ends, or 0
   */
  public record Head(int track, long micros, int flags, long size, long groupEnd) {}

  /**
   * Reads all that precedes the first cluster.
   *
   * @param wanted tells which of the video tracks is the one to read
   */
  @SuppressWarnings("exports") // Only Sluice's own packages open one.
  public MatroskaReader(ByteInput input, Predicate<Track> wanted) throws IOException {
    this.input = input;
    Element.read(input, Element.readId(input), Element.readSize(input), MAX_ELEMENT_BYTES);
    if (Element.readId(input) != Id.SEGMENT) {
      throw new BadVideoException("its Matroska has no segment");
    }
    long size = Element.readSize(input);
    segmentStart = input.position();
    segmentEnd = size < 0 ? Long.MAX_VALUE : segmentStart + size;
    while (!input.atEnd() && !input.startsWith(CLUSTER)) {
      Element element =
          Element.read(input, Element.readId(input), Element.readSize(input), MAX_ELEMENT_BYTES);
      if (KEPT.contains(element.id())) {
        top.putIfAbsent(element.id(), element);
      }
    }
    firstCluster = input.position();
    resume = firstCluster;
    tickMicros = (double) element(Id.INFO).number(Id.TIMESTAMP_SCALE, 1_000_000) / 1000;
    List<Track> tracks =
        element(Id.TRACKS).children(Id.TRACK_ENTRY).stream().map(Track::new).toList();
    if (tracks.size() > MAX_TRACKS) {
      throw new BadVideoException(
          "it has " + tracks.size() + " tracks, past the limit of " + MAX_TRACKS);
    }
    video =
        tracks.stream()
            .filter(track -> track.type() == Track.VIDEO && wanted.test(track))
            .findFirst();
    List<Track> others = tracks.stream().filter(track -> track.type() != Track.VIDEO).toList();
    for (Track track : others) {
      places.put((long) track.number(), delays.size());
      delays.add(track.delayMicros());
    }
    video.ifPresent(track -> places.put((long) track.number(), VIDEO));
    contents = Contents.of(top, others, video);
  }

  /** Returns the video track, if there is one. */
  public Optional<Track> video() {
    return video;
  }

  /** Returns all else. */
  public Contents contents() {
    return contents;
  }

  /** Tells, at the end, whether the file ended where it should. */
  public boolean isWhole() {
    return whole;
  }

  /** Tells whether any damage has been passed over. */
  public boolean isDamaged() {
    return damaged;
  }

  /** Returns the next block's head, or null at the end. The last block need not have been read. */
  public @Nullable Head next() throws IOException {
    while (true) {
      try {
        return nextHead();
      } catch (EOFException _) {
        return null;
      } catch (BadVideoException _) {
        findCluster();
      }
    }
  }

  /** Reads the block whose head came last, or returns null if it is cut or damaged. */
  public @Nullable Block read(Head head) throws IOException {
    try {
      Element payload = Element.read(input, Id.BLOCK, head.size, MAX_ELEMENT_BYTES);
      if (head.groupEnd == 0) {
        return new Block(head.track, head.micros, head.flags, payload, List.of());
      }
      List<Element> notes =
          Element.read(input, Id.BLOCK_GROUP, head.groupEnd - input.position(), MAX_ELEMENT_BYTES)
              .children();
      var block = new Block(head.track, head.micros, head.flags | Block.KEY, payload, notes);
      return block.durationMicros() == 0
          ? block
          : block.lasting(micros((double) block.durationMicros() / 1000));
    } catch (EOFException _) {
      return null;
    } catch (BadVideoException _) {
      findCluster();
      return null;
    }
  }

  /** Returns where reading goes on, for {@link #moveTo}. */
  public long position() {
    return resume;
  }

  /** Goes on at a cluster, or at an earlier {@link #position} in this one. It needs a file. */
  public void moveTo(long position) throws IOException {
    input.seek(position);
    resume = position;
  }

  /** Returns the clusters that begin with key frames, by their times. It needs a file. */
  public NavigableMap<Long, Long> index() throws IOException {
    for (Element seek : element(Id.SEEK_HEAD).children(Id.SEEK)) {
      if (seek.number(Id.SEEK_ID, 0) == Id.CUES && !top.containsKey(Id.CUES)) {
        long back = input.position();
        try {
          input.seek(segmentStart + Math.min(seek.number(Id.SEEK_POSITION, 0), MAX_MICROS));
          top.put(
              Id.CUES,
              Element.read(
                  input, Element.readId(input), Element.readSize(input), MAX_ELEMENT_BYTES));
        } catch (IOException _) {
          // A file that is cut has lost its index, and is read from its start.
        }
        input.seek(back);
      }
    }
    var index = new TreeMap<>(Map.of(Long.MIN_VALUE, firstCluster));
    for (Element point : element(Id.CUES).children(Id.CUE_POINT)) {
      for (Element place : point.children(Id.CUE_TRACK_POSITIONS)) {
        if (places.getOrDefault(place.number(Id.CUE_TRACK, 0), 0) == VIDEO) {
          index.put(
              micros((double) point.number(Id.CUE_TIME, 0)),
              segmentStart + Math.min(place.number(Id.CUE_CLUSTER_POSITION, 0), MAX_MICROS));
        }
      }
    }
    return index;
  }

  private @Nullable Head nextHead() throws IOException {
    for (long groupEnd = 0; ; ) {
      if (!input.skip(resume - input.position())) {
        return null;
      }
      if (input.atEnd()) {
        whole = segmentEnd == Long.MAX_VALUE ? resume >= clusterEnd : resume >= segmentEnd;
        return null;
      }
      int id = Element.readId(input);
      long size = Element.readSize(input);
      long end = size < 0 ? Long.MAX_VALUE : input.position() + size;
      // Only the identifiers of the top level have four bytes. Joined files follow each other.
      boolean topLevel = id >>> 24 != 0;
      boolean entered = id == Id.CLUSTER || id == Id.SEGMENT || id == Id.BLOCK_GROUP;
      if ((size < 0 && !(entered && topLevel))
          || (!topLevel && id != Id.VOID && end > clusterEnd)
          || (topLevel && !entered && id != Id.EBML && !KEPT.contains(id))) {
        throw new BadVideoException("its Matroska is damaged");
      }
      resume = entered ? input.position() : end;
      clusterEnd = id == Id.CLUSTER ? end : topLevel ? 0 : clusterEnd;
      groupEnd = id == Id.BLOCK_GROUP ? end : groupEnd;
      if (id == Id.TIMESTAMP) {
        clusterTicks = Element.read(input, id, size, Long.BYTES).number();
      } else if (id == Id.SIMPLE_BLOCK || id == Id.BLOCK) {
        Integer track = places.get(Element.readSize(input));
        int ticks = (short) (Element.readByte(input) << 8 | Element.readByte(input));
        int flags = Element.readByte(input);
        if (track != null) {
          long micros =
              micros((double) clusterTicks + ticks) - (track == VIDEO ? 0 : delays.get(track));
          resume = Math.max(end, id == Id.BLOCK ? groupEnd : 0);
          return new Head(
              track, micros, flags, end - input.position(), id == Id.BLOCK ? resume : 0);
        }
      }
    }
  }

  private void findCluster() throws IOException {
    damaged = true;
    while (!input.atEnd() && !input.startsWith(CLUSTER)) {
      input.read();
    }
    resume = input.position();
  }

  private long micros(double ticks) {
    return Math.min(Math.round(ticks * tickMicros), MAX_MICROS);
  }

  private Element element(int id) {
    return top.getOrDefault(id, Element.of(id, List.of()));
  }
}
