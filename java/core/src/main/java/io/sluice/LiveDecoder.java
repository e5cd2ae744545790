package io.sluice;

import io.sluice.loop.FrameDecoder;
import io.sluice.stream.ByteWindow;
import io.sluice.stream.FramePacket;
import io.sluice.stream.HeaderParser;
import io.sluice.stream.PacketParser;
import io.sluice.stream.StreamHeader;
import io.sluice.stream.Unit;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decodes a {@link LiveEncoder}'s packets as they arrive, from any intra frame on. Open one with
 * {@link DecoderBuilder#openLive}.
 *
 * <p>Every frame comes out once and in order, exact or concealed. Packets that come twice, or after
 * a later one, are dropped. Any thread may call it, one at a time.
 */
public final class LiveDecoder implements AutoCloseable {
  // As in RFC 3550, a sender takes over only with so many packets in a row.
  private static final int PROBATION = 2;
  // Streams before version 3 name no sender. In them, a key frame from further back is a restart.
  private static final int LATE_FRAMES = 32;

  private final CallGuard guard = new CallGuard("decoder");
  private final DamageLog damage = new DamageLog();
  private final FrameDecoder.Opener opener;
  // The sender whose frames come out, and the one before it, which one stray packet may have
  // ousted.
  private @Nullable LiveSender current;
  private @Nullable LiveSender previous;
  // The packets in a row from each.
  private int currentRun;
  private int previousRun;
  // The last packet, if it was a sender's whose sequence header has not come, and whether it is
  // believed. A damaged packet seems to be from a random sender.
  private Unit.@Nullable Foreign stranger;
  private boolean strangerBelieved;
  private volatile boolean ended;

  LiveDecoder(FrameDecoder.Opener opener) {
    this.opener = opener;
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

  /**
   * Returns the frames since the last exact one, if any, for {@link LiveEncoder#reportLoss}. For a
   * sender whose key frame has not come, that is all of its frames.
   */
  public Optional<Loss> loss() {
    return guard.call(
        () ->
            stranger != null && strangerBelieved
                ? Optional.of(new Loss(0, stranger.number()))
                : Optional.ofNullable(current).flatMap(LiveSender::loss));
  }

  /** Returns the pictures' format, or nothing while the decoder waits for an intra frame. */
  public Optional<VideoFormat> format() {
    return guard.call(() -> Optional.ofNullable(current).map(sender -> sender.header().format()));
  }

  /** Returns how the pictures are to be shown, once {@link #format} is known. */
  public Optional<VideoTags> tags() {
    return format().map(VideoFormat::tags);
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
          Stream.of(previous, current).filter(Objects::nonNull).forEach(LiveSender::close);
        });
  }

  private List<DecodedFrame> accept(ByteWindow window) {
    if (!HeaderParser.isAt(window)) {
      return acceptPacket(window);
    }
    return switch (HeaderParser.parse(window)) {
      case Unit.Start start -> {
        window.skip(HeaderParser.size(window));
        yield acceptKey(window, start);
      }
      case Unit.End end when current == null || current.header().sender().equals(end.sender()) -> {
        ended = true;
        yield current == null
            ? List.of()
            : current.concealUpTo(end.number(), "a packet is missing");
      }
      case Unit.Unsupported unsupported -> throw new SluiceException(unsupported.reason());
      default -> List.of();
    };
  }

  private List<DecodedFrame> acceptPacket(ByteWindow window) {
    if (current == null) {
      PacketParser.withoutHeader(window).ifPresent(this::meet);
      return List.of();
    }
    Unit unit = current.parse(window, Optional.empty());
    if (unit instanceof FramePacket packet) {
      return take(current, packet, Optional.empty());
    } else if (previous != null
        && previous.parse(window, Optional.empty()) instanceof FramePacket packet) {
      return take(previous, packet, Optional.empty());
    } else if (unit instanceof Unit.Foreign foreign) {
      meet(foreign);
      return current.damaged(foreign.number());
    }
    return List.of();
  }

  private List<DecodedFrame> acceptKey(ByteWindow window, Unit.Start start) {
    StreamHeader header = start.header();
    if (!(new PacketParser(start).parse(window, true) instanceof FramePacket packet)) {
      boolean known = current != null && current.header().equals(header);
      return current != null && known ? current.damaged(start.number()) : List.of();
    }
    LiveSender sender =
        isFrom(current, start) ? current : isFrom(previous, start) ? previous : null;
    if (sender != null && (sender.header().equals(header) || sender.lateness(start.number()) > 0)) {
      return take(sender, packet, Optional.of(start));
    }
    // It is a new sender, or one whose pictures have changed their size.
    var joined = new LiveSender(start, opener.open(header, "the live stream"), damage);
    var due = new ArrayList<DecodedFrame>();
    if (sender != null && sender.equals(current)) {
      due.addAll(sender.concealUpTo(start.number(), "a packet is missing"));
    }
    if (previous != null) {
      previous.close();
    }
    previous = current;
    current = joined;
    currentRun = 0;
    due.addAll(take(joined, packet, Optional.of(start)));
    return due;
  }

  private boolean isFrom(@Nullable LiveSender sender, Unit.Start start) {
    if (sender == null || !sender.header().sender().equals(start.header().sender())) {
      return false;
    }
    long lateness = sender.lateness(start.number());
    return start.header().sender().isPresent()
        || (sender.header().equals(start.header()) && lateness <= (ended ? 0 : LATE_FRAMES));
  }

  private List<DecodedFrame> take(
      LiveSender sender, FramePacket packet, Optional<Unit.Start> start) {
    if (sender.lateness(packet.number()) > 0 || packet.bframes() > 0) {
      return List.of();
    }
    List<DecodedFrame> due = sender.accept(packet, start);
    if (!sender.equals(current)) {
      if (++previousRun < currentRun) {
        return List.of();
      }
      previous = current;
      current = sender;
      currentRun = previousRun - 1;
    }
    currentRun = Math.min(currentRun + 1, PROBATION);
    previousRun = 0;
    stranger = null;
    ended = false;
    return due;
  }

  private void meet(Unit.Foreign packet) {
    strangerBelieved =
        current == null || (stranger != null && stranger.sender() == packet.sender());
    stranger = packet;
  }
}
