package io.sluice;

import io.sluice.loop.FrameDecoder;
import io.sluice.loop.Playout;
import io.sluice.stream.ByteWindow;
import io.sluice.stream.FramePacket;
import io.sluice.stream.PacketParser;
import io.sluice.stream.StreamHeader;
import io.sluice.stream.Syntax;
import io.sluice.stream.Unit;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * What a {@link LiveDecoder} knows of one sender, for as long as its pictures keep their format.
 */
final class LiveSender implements AutoCloseable {
  private final Arena arena = Arena.ofShared();
  private final FrameDecoder frames;
  private final Playout playout;
  private final DamageLog damage;
  private final long joinedAt;
  private PacketParser parser;
  // It lags the playout after a damaged packet: its frame is concealed, and a good copy may come.
  private long nextPacket;

  LiveSender(Unit.Start start, FrameDecoder frames, DamageLog damage) {
    this.frames = frames;
    this.damage = damage;
    parser = new PacketParser(start);
    joinedAt = start.number();
    nextPacket = joinedAt;
    playout = new Playout(start.header().format(), arena);
    playout.moveTo(joinedAt);
  }

  StreamHeader header() {
    return frames.header();
  }

  /** Returns by how many frames a number lies before the next packet's. */
  long lateness(long number) {
    return nextPacket - number;
  }

  /** Parses a packet, which follows this sequence header if there is one. */
  Unit parse(ByteWindow window, Optional<Unit.Start> start) {
    return start.map(PacketParser::new).orElse(parser).parse(window, start.isPresent());
  }

  /** Decodes a packet that is not late, and returns the frames that are then due. */
  List<DecodedFrame> accept(FramePacket packet, Optional<Unit.Start> start) {
    start.ifPresent(key -> parser = new PacketParser(key));
    parser.accept(packet);
    nextPacket = packet.number() + 1;
    List<DecodedFrame> due = concealUpTo(packet.number(), "a packet is missing");
    boolean shown = packet.number() < playout.position();
    playout.moveTo(packet.number());
    Optional<String> failure = frames.decode(packet, playout);
    DecodedFrame frame = DecodedFrame.of(playout.next());
    if (!shown) {
      failure.ifPresent(cause -> damage.add(packet.number(), 1, cause));
      due.add(frame);
    }
    return due;
  }

  /** Conceals the frame that a damaged packet claims to be, if that is the one that is due. */
  List<DecodedFrame> damaged(long number) {
    return number == playout.position()
        ? concealUpTo(number + 1, "a packet is damaged")
        : List.of();
  }

  List<DecodedFrame> concealUpTo(long number, String cause) {
    long missing = number - playout.position();
    var due = new ArrayList<DecodedFrame>();
    if (missing > Syntax.MAX_FREE_CONCEALED) {
      damage.add(playout.position(), 0, "the stream jumps to frame " + number);
      playout.moveTo(number);
    } else if (missing > 0) {
      damage.add(playout.position(), missing, cause);
      playout.conceal(playout.position(), missing);
      while (playout.isDue()) {
        due.add(DecodedFrame.of(playout.next()));
      }
    }
    return due;
  }

  Optional<Loss> loss() {
    long first = Math.max(frames.lastExact() + 1, joinedAt);
    return first < playout.position()
        ? Optional.of(new Loss(first, playout.position() - 1))
        : Optional.empty();
  }

  @Override
  public void close() {
    try (arena) {
      frames.close();
    }
  }
}
