package io.sluice;

import io.sluice.loop.CodecChoice;
import io.sluice.loop.DamageLog;
import io.sluice.loop.FrameDecoder;
import io.sluice.stream.ByteWindow;
import io.sluice.stream.FramePacket;
import io.sluice.stream.Syntax;
import io.sluice.stream.Unit;
import io.sluice.stream.UnitParser;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Decodes a {@link LiveEncoder}'s packets as they arrive, from any intra frame on. Open one with
 * {@link DecoderBuilder#openLive}.
 *
 * <p>Every frame comes out once and in order, exact or concealed. Packets that come twice, or after
 * a later one, are dropped. Any thread may call it, one at a time.
 */
public final class LiveDecoder implements AutoCloseable {
  private final CallGuard guard = new CallGuard("decoder");
  private final DamageLog damage = new DamageLog();
  private final CodecChoice choice;
  private @Nullable FrameDecoder frames;

  // The two differ after a damaged packet: its frame is concealed, and a good copy may yet come.
  private long nextPacket;
  private long nextShown;
  private long joinedAt;
  private volatile boolean ended;

  LiveDecoder(CodecChoice choice) {
    this.choice = choice;
  }

  /**
   * Takes one packet, whole.
   *
   * @return the frames that are now due: as a rule this packet's, after a concealed one for each
   *     packet that it shows to be missing, and none before the first intra frame
   * @throws SluiceException if the stream needs another codec, other weights or a newer Sluice
   */
  public List<DecodedFrame> decode(byte[] packet) {
    return guard.call(() -> accept(new ByteWindow(packet)));
  }

  /** Takes the packet between a buffer's position and limit, as {@link #decode(byte[])} does. */
  public List<DecodedFrame> decode(ByteBuffer packet) {
    byte[] bytes = new byte[packet.remaining()];
    packet.get(bytes);
    return decode(bytes);
  }

  /** Returns the frames since the last exact one, if any, for {@link LiveEncoder#reportLoss}. */
  public Optional<Loss> loss() {
    return guard.call(
        () ->
            Optional.ofNullable(frames)
                .map(open -> Math.max(open.lastExact() + 1, joinedAt))
                .filter(first -> first < nextShown)
                .map(first -> new Loss(first, nextShown - 1)));
  }

  /** Returns the pictures' format, or nothing while the decoder waits for an intra frame. */
  public Optional<VideoFormat> format() {
    return guard.call(() -> Optional.ofNullable(frames).map(open -> open.header().format()));
  }

  /** Returns how the pictures are to be shown, once {@link #format} is known. */
  public Optional<VideoTags> tags() {
    return guard.call(() -> Optional.ofNullable(frames).map(open -> open.header().tags()));
  }

  /** Tells whether {@link LiveEncoder#endMark} has come, and no frame since. */
  public boolean ended() {
    return ended;
  }

  /** Returns the first thousand runs of concealed frames, with their causes. */
  public List<Damage> damage() {
    return damage.entries();
  }

  @Override
  public void close() {
    guard.close(
        () -> {
          if (frames != null) {
            frames.close();
          }
        });
  }

  private List<DecodedFrame> accept(ByteWindow window) {
    var parser = new UnitParser(window);
    if (!parser.atMark()) {
      return frames == null ? List.of() : acceptPacket(frames, parser, nextPacket, false);
    }
    return switch (parser.mark()) {
      case Unit.Start start -> {
        window.skip(parser.size());
        boolean late = frames != null && !ended && isLate(frames, start);
        yield late ? List.of() : acceptPacket(join(start), parser, start.index(), true);
      }
      case Unit.End end -> {
        ended = true;
        yield frames == null ? List.of() : concealUpTo(frames, end.index());
      }
      case Unit.Unsupported unsupported -> throw new SluiceException(unsupported.reason());
      default -> List.of();
    };
  }

  private boolean isLate(FrameDecoder open, Unit.Start start) {
    long behind = nextPacket - start.index();
    return behind > 0 && behind <= Syntax.LATE_FRAMES && open.header().equals(start.header());
  }

  // A header that differs, or a number that went back, means that the sender has started anew.
  private FrameDecoder join(Unit.Start start) {
    FrameDecoder old = frames;
    if (old != null && old.header().equals(start.header()) && start.index() >= nextPacket) {
      return old;
    }
    FrameDecoder opened = FrameDecoder.open(start.header(), choice, "the live stream");
    frames = opened;
    joinedAt = start.index();
    nextPacket = joinedAt;
    nextShown = joinedAt;
    if (old != null) {
      old.close();
    }
    return opened;
  }

  private List<DecodedFrame> acceptPacket(
      FrameDecoder open, UnitParser parser, long expected, boolean afterStart) {
    if (!(parser.packet(open.header().format(), expected, afterStart)
        instanceof FramePacket packet)) {
      // Stray bytes must not push out a frame whose packet is yet to come.
      boolean due = expected <= nextShown && parser.claimsToBe(nextShown);
      return due ? List.of(concealNext(open, "a packet is damaged")) : List.of();
    }
    if (packet.index() < nextPacket) {
      return List.of();
    }
    List<DecodedFrame> due = concealUpTo(open, packet.index());
    Optional<String> failure = open.decode(packet);
    nextPacket = packet.index() + 1;
    ended = false;
    if (packet.index() == nextShown) {
      due.add(
          failure.isPresent()
              ? concealNext(open, failure.get())
              : new DecodedFrame(nextShown++, open.shown(), false));
    }
    return due;
  }

  private List<DecodedFrame> concealUpTo(FrameDecoder open, long index) {
    var due = new ArrayList<DecodedFrame>();
    if (index - nextShown > Syntax.MAX_FREE_CONCEALED) {
      damage.add(nextShown, 0, "the stream jumps to frame " + index);
      nextShown = index;
    }
    while (nextShown < index) {
      due.add(concealNext(open, "a packet is missing"));
    }
    return due;
  }

  private DecodedFrame concealNext(FrameDecoder open, String cause) {
    damage.add(nextShown, 1, cause);
    return new DecodedFrame(nextShown++, open.shown(), true);
  }
}
