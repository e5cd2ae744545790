package io.sluice;

import io.sluice.loop.Backlog;
import io.sluice.loop.FrameDecoder;
import io.sluice.loop.Playout;
import io.sluice.loop.Resources;
import io.sluice.matroska.OtherTracks;
import io.sluice.stream.FramePacket;
import io.sluice.stream.StreamReader;
import io.sluice.stream.StreamSource;
import io.sluice.stream.TimeSearch;
import io.sluice.video.FrameClock;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import io.sluice.video.WriteOptions;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Decodes a stored or piped stream, bare or in Matroska, frame by frame.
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
  private static final int MOST_SAMPLED = 120;

  private final CallGuard guard = new CallGuard("decoder");
  private final DamageLog damage = new DamageLog();
  private final StreamSource source;
  private final FrameDecoder.Opener opener;
  private final Resources resources;
  private final Playout playout;
  private final Backlog backlog = new Backlog(this::decodePassed);
  private final Deque<StreamReader.Item> unread = new ArrayDeque<>();
  private final long firstFrame;
  private final long firstMicros;
  private StreamReader reader;
  private FrameDecoder frames;

  // The first frame that is wanted, and whether the mini-GOP that is being read lies wholly before.
  private long wanted;
  private boolean passing;
  // The number after the highest that has been read.
  private long reached;
  private long reachedMicros;
  private @Nullable FramePacket key;
  private StreamReader.@Nullable Gap passed;

  private @Nullable DecodedFrame ahead;

  Decoder(StreamSource source, FrameDecoder.Opener opener, Resources resources) {
    this.source = source;
    this.opener = opener;
    this.resources = resources;
    reader = source.reader();
    frames = opener.open(reader.header(), source.name());
    resources.add(() -> frames.close());
    var arena = Arena.ofShared();
    resources.add(arena::close);
    playout = new Playout(reader.header().format(), arena);
    firstFrame = reader.firstFrame();
    firstMicros = reader.endMicros();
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
    return playout.format();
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
   * Returns the sound, subtitles, chapters and titles from the last seek on, for a {@link
   * io.sluice.video.VideoWriter}. Their blocks come as the frames are taken.
   */
  public OtherTracks otherTracks() {
    return guard.call(
        () ->
            wanted == firstFrame
                ? source.otherTracks()
                : source
                    .otherTracks()
                    .from(peek().map(frame -> FrameClock.micros(frame.time())).orElse(0L)));
  }

  /** Returns the {@link #otherTracks}, and a quality for a container that suits this stream. */
  public WriteOptions writeOptions() {
    OtherTracks tracks = otherTracks();
    return guard.call(
        () -> {
          return WriteOptions.after(usualLambda(), tracks);
        });
  }

  /** Returns when the frames that have been read end: after the last, when the video does. */
  public Duration endTime() {
    return guard.call(() -> FrameClock.duration(reader.endMicros()));
  }

  /**
   * Goes on from the frame that is on the screen at a time since the stream's start, or is due
   * within half a frame interval. In a Matroska file this reads only the index and one GOP.
   *
   * @throws IllegalStateException for a frame that has passed, unless the decoder opened a file
   */
  public void seek(Duration time) {
    if (time.isNegative()) {
      throw new IllegalArgumentException("a stream has no frame at " + time);
    }
    long since = time.toDays() > 36_500 ? Long.MAX_VALUE / 4 : FrameClock.micros(time);
    guard.call(() -> seekTime(source.otherTracks().startMicros().orElse(firstMicros) + since));
  }

  /**
   * Goes on from this frame, counting the stream's first as 0. Beyond the last, no frame is left.
   * Packets are decoded only from the last key frame on.
   *
   * @throws IllegalStateException for a frame that has passed, unless the decoder opened a file
   */
  public void seek(long frame) {
    if (frame < 0) {
      throw new IllegalArgumentException("a stream has no frame " + frame);
    }
    guard.call(() -> seekFrame(firstFrame + Math.min(frame, Long.MAX_VALUE / 2)));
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

  /** Returns the mean over the first bytes. Those of a blank leader are few, and say little. */
  private double usualLambda() {
    var packets = new ArrayList<FramePacket>();
    if (peek().isPresent() && key != null) {
      packets.add(key);
    }
    long enough = format().pixels() / 20;
    for (int count = 0;
        source.canRewind()
            && count < MOST_SAMPLED
            && packets.stream().mapToLong(packet -> packet.payload().byteSize()).sum() < enough;
        count++) {
      StreamReader.Item item = reader.next();
      if (item instanceof StreamReader.Whole whole) {
        unread.add(whole.copy());
        packets.add(whole.packet());
      } else if (item != null) {
        unread.add(item);
      }
    }
    double bytes =
        packets.stream().mapToDouble(packet -> (double) packet.payload().byteSize()).sum();
    return Math.exp(
        packets.stream()
                .mapToDouble(
                    packet ->
                        (double) packet.payload().byteSize() * Math.log(packet.action().lambda()))
                .sum()
            / Math.max(bytes, 1));
  }

  private long seekTime(long micros) {
    long latest = micros + FrameClock.micros(1, format().frameRate()) / 2;
    OptionalLong found = OptionalLong.empty();
    if (latest >= reachedMicros && source.indexed(latest) <= Math.max(reachedMicros, firstMicros)) {
      found = search(micros);
    }
    if (found.isEmpty() && source.canRewind()) {
      readFrom(latest);
      found = OptionalLong.of(search(micros).orElse(reader.firstFrame()));
    }
    long byRate =
        Math.max(
            Math.round((double) (micros - firstMicros) / 1e6 * format().frameRate().value()), 0);
    return want(found.orElse(firstFrame + byRate));
  }

  private OptionalLong search(long micros) {
    long before = wanted;
    wanted = Long.MAX_VALUE;
    OptionalLong found = TimeSearch.find(reader, micros, unread, this::handle);
    wanted = before;
    return found;
  }

  private long seekFrame(long number) {
    long byRate = microsByRate(number);
    if (source.canRewind()
        && (hasPassed(number) || source.indexed(byRate) > Math.max(reachedMicros, firstMicros))) {
      readFrom(byRate);
      // The index goes by time, and so finds a frame only where the rate is constant.
      if (reader.firstFrame() > number
          || Math.abs(reader.endMicros() - microsByRate(reader.firstFrame())) > 2000) {
        readFrom(Long.MIN_VALUE);
      }
    }
    return want(number);
  }

  private long want(long number) {
    if (hasPassed(number)) {
      throw new IllegalStateException(
          "frame " + (number - firstFrame) + " has passed, and only a file can be read again");
    }
    ahead = ahead != null && ahead.index() == number ? ahead : null;
    wanted = number;
    return number;
  }

  private boolean hasPassed(long number) {
    return number < (passing ? reached : playout.position())
        && (ahead == null || number != ahead.index());
  }

  private long microsByRate(long number) {
    return firstMicros
        + Math.min(FrameClock.micros(number - firstFrame, format().frameRate()), Long.MAX_VALUE / 4)
        + 1000;
  }

  private void readFrom(long micros) {
    reader = source.readerAt(micros);
    restart();
  }

  private void restart() {
    backlog.drop();
    unread.clear();
    ahead = null;
    passing = false;
    reached = reader.firstFrame();
    reachedMicros = Long.MIN_VALUE;
    playout.moveTo(reached);
    playout.setTime(reached, reader.endMicros());
  }

  private @Nullable DecodedFrame advance() {
    for (playout.skipTo(wanted); !playout.isDue(); playout.skipTo(wanted)) {
      StreamReader.Item item = unread.isEmpty() ? reader.next() : unread.remove();
      if (item == null) {
        // What ended the stream explains why a seek finds nothing.
        if (passed != null) {
          damage.add(passed.number(), passed.frames(), passed.cause());
          passed = null;
        }
        return null;
      }
      handle(item);
    }
    return DecodedFrame.of(playout.next());
  }

  private void handle(StreamReader.Item item) {
    switch (item) {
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
    key = packet.kind() == FramePacket.Kind.INTRA ? packet : key;
    if (packet.plan().layer() == 0) {
      passing = packet.number() < wanted;
      reached = packet.number() + 1;
      reachedMicros = packet.plan().micros();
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
      frames = opener.open(whole.header(), source.name());
      old.close();
    }
    return frames.decode(whole.packet(), playout);
  }
}
