package io.sluice;

import io.sluice.loop.DamageLog;
import io.sluice.loop.FrameDecoder;
import io.sluice.loop.Resources;
import io.sluice.stream.Backlog;
import io.sluice.stream.FramePacket;
import io.sluice.stream.StreamReader;
import io.sluice.stream.StreamSource;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Decodes a stored or piped stream, frame by frame.
 *
 * {@snippet :
 * try (var decoder = Decoder.open(file)) {
 *   for (DecodedFrame frame : decoder) {
 *     show(frame.picture());
 *   }
 * }
 * }
 *
 * <p>Damage throws nothing. Each frame that it touches is concealed, and {@link #damage} names
 * them. Any thread may call a decoder, one at a time.
 */
public final class Decoder implements Iterable<DecodedFrame>, AutoCloseable {
  private final CallGuard guard = new CallGuard("decoder");
  private final DamageLog damage = new DamageLog();
  private final FrameDecoder frames;
  private final Backlog backlog;
  private final StreamSource source;
  private final Resources resources;

  private StreamReader reader;
  // In frames from the stream's first: the one that is read next, and the first that is wanted.
  private long position;
  private long wanted;
  private long nextConcealed;
  private long endOfConcealed;
  private @Nullable DecodedFrame ahead;

  Decoder(StreamSource source, StreamReader reader, FrameDecoder frames, Resources resources) {
    this.reader = reader;
    this.source = source;
    this.frames = frames;
    this.resources = resources;
    backlog = new Backlog(frames::decode);
  }

  /** Starts on a decoder's settings. */
  public static DecoderBuilder builder() {
    return new DecoderBuilder();
  }

  /**
   * Opens a file with the default settings.
   *
   * @throws SluiceException if it is no stream, or needs another codec or other weights
   */
  public static Decoder open(Path file) {
    return builder().open(file);
  }

  /** Returns the pictures' format. */
  public VideoFormat format() {
    return reader.header().format();
  }

  /** Returns how the pictures are to be shown. */
  public VideoTags tags() {
    return reader.header().tags();
  }

  /** Returns the damage met so far, in order. It stays available after closing. */
  public List<Damage> damage() {
    return damage.entries();
  }

  /**
   * Goes on from the frame that is nearest to a time since the stream's start, as {@link
   * #seek(long)} does.
   */
  public void seek(Duration time) {
    if (time.isNegative()) {
      throw new IllegalArgumentException("a stream has no frame at " + time);
    }
    seek(
        Math.round(
            ((double) time.toSeconds() + time.toNanosPart() / 1e9) * format().frameRate().value()));
  }

  /**
   * Goes on from this frame, counting the stream's first as 0. Beyond the last, no frame is left.
   * The packets before it are read, but decoded only from the last intra frame on.
   *
   * @throws IllegalStateException for a frame that has passed, unless the decoder opened a file
   */
  public void seek(long frame) {
    if (frame < 0) {
      throw new IllegalArgumentException("a stream has no frame " + frame);
    }
    guard.call(
        () -> {
          if (frame < position) {
            if (ahead != null && frame == position - 1) {
              return frame;
            }
            startOver(frame);
          }
          ahead = null;
          wanted = frame;
          return frame;
        });
  }

  /**
   * Returns the frames not yet taken. It throws a {@link SluiceException} if there never is one.
   */
  @Override
  public Iterator<DecodedFrame> iterator() {
    guard.checkOpen();
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return guard.call(() -> peek().isPresent());
      }

      @Override
      public DecodedFrame next() {
        return guard.call(
            () -> {
              DecodedFrame frame = peek().orElseThrow(NoSuchElementException::new);
              ahead = null;
              return frame;
            });
      }
    };
  }

  @Override
  public void close() {
    guard.close(resources::close);
  }

  private Optional<DecodedFrame> peek() {
    if (ahead == null) {
      ahead = advance();
    }
    return Optional.ofNullable(ahead);
  }

  private void startOver(long frame) {
    if (!source.canRewind()) {
      throw new IllegalStateException(
          "frame " + frame + " has passed, and only a file can be read again");
    }
    reader = source.rewind(reader.header());
    backlog.drop();
    position = 0;
    nextConcealed = endOfConcealed;
  }

  private @Nullable DecodedFrame advance() {
    StreamReader.Gap passed = null;
    while (skipConcealed()) {
      switch (reader.next()) {
        case null -> {
          // What ended the stream explains why a seek finds nothing.
          if (passed != null) {
            damage.add(passed.index(), passed.frames(), passed.cause());
          }
          return null;
        }
        case StreamReader.Gap gap -> {
          passed = position < wanted && position + gap.frames() <= wanted ? gap : null;
          if (passed == null) {
            damage.add(gap.index(), gap.frames(), gap.cause());
          }
          nextConcealed = gap.index();
          endOfConcealed = gap.index() + gap.frames();
        }
        case StreamReader.Whole whole -> {
          passed = null;
          if (position++ >= wanted) {
            return decode(whole.packet());
          }
          backlog.add(whole.packet());
        }
      }
    }
    backlog.decode();
    position++;
    return new DecodedFrame(nextConcealed++, frames.shown(), true);
  }

  /** Passes the concealed frames that are not wanted, and tells whether that was all of them. */
  private boolean skipConcealed() {
    long skipped = Math.clamp(wanted - position, 0, endOfConcealed - nextConcealed);
    position += skipped;
    nextConcealed += skipped;
    return nextConcealed == endOfConcealed;
  }

  private DecodedFrame decode(FramePacket packet) {
    backlog.clearFor(packet);
    Optional<String> failure = frames.decode(packet);
    failure.ifPresent(cause -> damage.add(packet.index(), 1, cause));
    return new DecodedFrame(packet.index(), frames.shown(), failure.isPresent());
  }
}
