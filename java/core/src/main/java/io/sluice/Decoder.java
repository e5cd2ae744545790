package io.sluice;

import io.sluice.stream.StreamReader;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Decodes a stored or piped stream, once, frame by frame.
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
  private final StreamReader reader;
  private final FrameDecoder frames;
  private final Resources resources;

  private long nextConcealed;
  private long endOfConcealed;
  private @Nullable DecodedFrame ahead;

  Decoder(StreamReader reader, FrameDecoder frames, Resources resources) {
    this.reader = reader;
    this.frames = frames;
    this.resources = resources;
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

  private @Nullable DecodedFrame advance() {
    while (nextConcealed == endOfConcealed) {
      switch (reader.next()) {
        case null -> {
          return null;
        }
        case StreamReader.Gap gap -> {
          damage.add(gap.index(), gap.frames(), gap.cause());
          nextConcealed = gap.index();
          endOfConcealed = gap.index() + gap.frames();
        }
        case StreamReader.Whole whole -> {
          long index = whole.packet().index();
          Optional<String> failure = frames.decode(whole.packet());
          failure.ifPresent(cause -> damage.add(index, 1, cause));
          return new DecodedFrame(index, frames.shown(), failure.isPresent());
        }
      }
    }
    return new DecodedFrame(nextConcealed++, frames.shown(), true);
  }
}
