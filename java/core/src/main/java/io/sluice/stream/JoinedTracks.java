package io.sluice.stream;

import io.sluice.error.Failure;
import io.sluice.io.Failures;
import io.sluice.matroska.Block;
import io.sluice.matroska.Contents;
import io.sluice.matroska.OtherTracks;
import io.sluice.matroska.Track;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The other tracks of several streams, one after the other, and where each stream then starts. */
public final class JoinedTracks implements OtherTracks {
  private final long[] shifts;
  private final Deque<Block> left = new ArrayDeque<>();
  private final Contents contents;
  private boolean matroska;
  private OtherTracks current = OtherTracks.NONE;
  private long shift;

  /**
   * Reads the parts through, to find how long each is.
   *
   * @throws io.sluice.SluiceException if their tracks differ
   */
  public JoinedTracks(List<Path> parts) {
    shifts = new long[parts.size()];
    var chapters = new ArrayList<Contents.Chapter>();
    Contents first = null;
    long end = 0;
    for (int i = 0; i < shifts.length; i++) {
      try (var source = StreamSource.open(parts.get(i))) {
        StreamReader reader = source.reader();
        OtherTracks tracks = source.otherTracks();
        Contents own = tracks.contents();
        first = first == null ? own : first;
        if (!match(first.tracks(), own.tracks())) {
          throw Failure.of(
              parts.get(i)
                  + ": its sound or subtitles differ in kind from those of "
                  + parts.getFirst());
        }
        long moved = end - tracks.startMicros().orElse(reader.endMicros());
        own.chapters()
            .forEach(
                chapter ->
                    chapters.add(
                        new Contents.Chapter(
                            chapter.startMicros() + moved,
                            chapter.endMicros() + moved,
                            chapter.title())));
        shifts[i] = moved;
        end = moved + endOf(reader, tracks);
        matroska |= source.isMatroska();
      } catch (IOException e) {
        throw Failures.reading(parts.get(i), e);
      }
    }
    contents = Objects.requireNonNull(first).withChapters(chapters);
  }

  /** Tells whether any part is Matroska. */
  public boolean isMatroska() {
    return matroska;
  }

  /** Returns by how much a part's times are moved. */
  public long shiftMicros(int part) {
    return shifts[part];
  }

  /** Goes on to a part that is being read. The last must have been read to its end. */
  public void enter(int part, OtherTracks tracks) {
    try {
      for (Block block = fromCurrent(Long.MAX_VALUE / 2);
          block != null;
          block = fromCurrent(Long.MAX_VALUE / 2)) {
        left.add(block);
      }
    } catch (IOException e) {
      throw Failures.reading("a part", e);
    }
    current = tracks;
    shift = shifts[part];
  }

  @Override
  public Contents contents() {
    return contents;
  }

  @Override
  public OptionalLong startMicros() {
    return OptionalLong.of(0);
  }

  @Override
  public @Nullable Block next(long micros) throws IOException {
    return left.isEmpty() ? fromCurrent(micros) : left.remove();
  }

  @Override
  public @Nullable Block nextOfRest(long endMicros) throws IOException {
    return next(Long.MAX_VALUE / 2);
  }

  private @Nullable Block fromCurrent(long micros) throws IOException {
    Block block = current.next(micros - shift);
    return block == null ? null : block.at(block.micros() + shift);
  }

  /** Returns when the video ends, or the sound if that is later. */
  private static long endOf(StreamReader reader, OtherTracks tracks) throws IOException {
    long end = Long.MIN_VALUE;
    for (boolean more = true; more; ) {
      more = reader.next() != null;
      for (Block block = tracks.next(Long.MAX_VALUE);
          block != null;
          block = tracks.next(Long.MAX_VALUE)) {
        end = Math.max(end, block.micros());
      }
    }
    return Math.max(end, reader.endMicros());
  }

  private static boolean match(List<Track> some, List<Track> others) {
    return some.size() == others.size()
        && IntStream.range(0, some.size()).allMatch(i -> some.get(i).continuesWith(others.get(i)));
  }
}
