package io.sluice;

import io.sluice.loop.Backlog;
import io.sluice.loop.CodecChoice;
import io.sluice.loop.FrameDecoder;
import io.sluice.loop.Playout;
import io.sluice.loop.Resources;
import io.sluice.stream.FramePacket;
import io.sluice.stream.StreamReader;
import io.sluice.stream.StreamSource;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import java.lang.foreign.Arena;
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
  private final StreamSource source;
  private final CodecChoice choice;
  private final Resources resources;
  private final Playout playout;
  private final Backlog backlog = new Backlog(this::decodePassed);
  private final long firstFrame;
  private StreamReader reader;
  private FrameDecoder frames;

  // The first frame that is wanted, and whether the mini-GOP that is being read lies wholly before.
  private long wanted;
  private boolean passing;
  // The number after the highest that has been read.
  private long reached;
  private @Nullable DecodedFrame ahead;

  Decoder(StreamSource source, CodecChoice choice, Resources resources) {
    this.source = source;
    this.choice = choice;
    this.resources = resources;
    reader = new StreamReader(source, source.name());
    frames = FrameDecoder.open(reader.header(), choice, source.name());
    resources.add(() -> frames.close());
    var arena = Arena.ofShared();
    resources.add(arena::close);
    playout = new Playout(format(), arena);
    firstFrame = reader.firstFrame();
    wanted = firstFrame;
    restart();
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
    return format().tags();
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
          long number = firstFrame + Math.min(frame, Long.MAX_VALUE - firstFrame);
          if (ahead != null && number == ahead.index()) {
            return frame;
          }
          if (number < (passing ? reached : playout.position())) {
            startOver(frame);
          }
          ahead = null;
          wanted = number;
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
    restart();
  }

  private void restart() {
    backlog.drop();
    passing = false;
    reached = reader.firstFrame();
    playout.moveTo(reached);
    playout.setTime(reached, reader.endMicros());
  }

  private @Nullable DecodedFrame advance() {
    StreamReader.Gap passed = null;
    for (playout.skipTo(wanted); !playout.isDue(); playout.skipTo(wanted)) {
      switch (reader.next()) {
        case null -> {
          // What ended the stream explains why a seek finds nothing.
          if (passed != null) {
            damage.add(passed.number(), passed.frames(), passed.cause());
          }
          return null;
        }
        case StreamReader.Gap gap -> passed = conceal(gap) ? null : gap;
        case StreamReader.Stop stop -> {
          playout.dropFrom(stop.number());
          reached = stop.number();
        }
        case StreamReader.Whole whole -> {
          passed = null;
          take(whole);
        }
      }
    }
    return DecodedFrame.of(playout.next());
  }

  /** Makes up a gap's frames, and returns false if none of them is wanted. */
  private boolean conceal(StreamReader.Gap gap) {
    long end = gap.number() + gap.frames();
    if (end > reached) {
      passing = end <= wanted;
      reached = end;
      if (!passing) {
        backlog.decode();
        playout.moveTo(gap.number());
      }
    }
    if (!passing) {
      playout.conceal(gap.number(), gap.frames());
    }
    boolean touches = gap.number() >= wanted || end > wanted;
    if (touches) {
      damage.add(gap.number(), gap.frames(), gap.cause());
    }
    return touches;
  }

  private void take(StreamReader.Whole whole) {
    FramePacket packet = whole.packet();
    if (packet.plan().layer() == 0) {
      passing = packet.number() < wanted;
      reached = packet.number() + 1;
      if (passing) {
        // No later frame depends on its B-frames.
        backlog.add(whole);
      } else {
        backlog.clearFor(packet);
        playout.moveTo(packet.number() - packet.bframes());
      }
    }
    if (!passing) {
      decode(whole).ifPresent(cause -> damage.add(packet.number(), 1, cause));
    }
  }

  private void decodePassed(StreamReader.Whole whole) {
    playout.moveTo(whole.packet().number());
    decode(whole);
    playout.next();
  }

  private Optional<String> decode(StreamReader.Whole whole) {
    if (!whole.header().equals(frames.header())) {
      FrameDecoder old = frames;
      frames = FrameDecoder.open(whole.header(), choice, source.name());
      old.close();
    }
    return frames.decode(whole.packet(), playout);
  }
}
