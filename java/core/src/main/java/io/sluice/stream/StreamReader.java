package io.sluice.stream;

import io.sluice.SluiceException;
import io.sluice.io.Failures;
import io.sluice.stream.Unit.Fault;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Turns a stream of bytes into packets and the gaps between them. After damage it searches for the
 * next mark, whose frame number tells how many frames were lost. It never seeks.
 */
public final class StreamReader {
  private static final int MAX_JOIN_BYTES = 64 << 20;

  private final String name;
  private final ByteWindow window;
  private final UnitParser parser;
  private final Queue<Item> ready = new ArrayDeque<>();
  private final StreamHeader header;
  private final long firstFrame;

  private long due;
  private long frames;
  private long concealed;
  private long startOffset = -1;
  private boolean ended;
  private boolean finished;
  private @Nullable String trouble;

  /** The next thing in a stream. */
  public sealed interface Item {}

  /**
   * An undamaged packet, whose payload is valid until the reader's next call.
   *
   * @param packet the frame
   * @param offset where its bytes begin, a start mark included
   * @param bytes how many they are
   */
  public record Whole(FramePacket packet, long offset, int bytes) implements Item {}

  /**
   * Something wrong.
   *
   * @param index the first frame that it touches
   * @param frames how many frames have to be made up for it, which may be none
   * @param cause fit to show a user
   */
  public record Gap(long index, long frames, String cause) implements Item {}

  /**
   * Reads up to the first header.
   *
   * @param name what messages call the input
   * @throws SluiceException if there is no header that this release can follow
   */
  public StreamReader(InputStream input, String name) {
    this.name = name;
    window = new ByteWindow(input);
    parser = new UnitParser(window);
    Unit.Start start;
    try {
      start = findFirstStart();
    } catch (UncheckedIOException e) {
      throw Failures.reading(name, Objects.requireNonNull(e.getCause()));
    }
    header = start.header();
    firstFrame = due;
  }

  /** Returns the stream's header. */
  public StreamHeader header() {
    return header;
  }

  /** Returns the first frame's number, which is above 0 for a stream joined in the middle. */
  public long firstFrame() {
    return firstFrame;
  }

  /** Returns the number of bytes consumed. */
  public long offset() {
    return window.offset();
  }

  /**
   * Returns the next packet or gap, or null at the end.
   *
   * @throws SluiceException if the input cannot be read, or ends before its first frame
   */
  public @Nullable Item next() {
    try {
      while (ready.isEmpty() && !finished) {
        step();
      }
    } catch (UncheckedIOException e) {
      throw Failures.reading(name, Objects.requireNonNull(e.getCause()));
    }
    return ready.poll();
  }

  private Unit.Start findFirstStart() {
    if (!window.has(1)) {
      throw new SluiceException(name + ": the file is empty");
    }
    int magicBytes = 0;
    for (int i = 0; i < Syntax.MAGIC_BYTES && window.has(i + 1); i++) {
      magicBytes += window.get(i) == ((Syntax.MAGIC >> (16 - 8 * i)) & 0xFF) ? 1 : 0;
    }
    boolean beginsAtHeader = magicBytes >= Syntax.MAGIC_BYTES - 1;
    Unit mark = findMark(MAX_JOIN_BYTES);
    while (mark instanceof Unit.End) {
      window.skip(parser.size());
      mark = findMark(MAX_JOIN_BYTES);
    }
    if (mark instanceof Unit.Unsupported unsupported) {
      throw new SluiceException(name + ": " + unsupported.reason());
    }
    if (!(mark instanceof Unit.Start start)) {
      throw new SluiceException(
          name
              + (beginsAtHeader
                  ? ": the stream's header is cut, damaged or of an unknown version"
                  : ": this is not a Sluice stream, or holds no intra frame to start from"));
    }
    long skipped = window.offset();
    due = start.index();
    if (skipped > 0 && beginsAtHeader && due <= skipped / Syntax.MIN_PACKET_BYTES) {
      due = 0;
      trouble = "the first header is damaged";
    } else if (skipped > 0) {
      trouble = "the " + skipped + " bytes before the first intra frame were skipped";
    }
    return start;
  }

  private void step() {
    if (!window.has(1)) {
      finish(ended ? null : "the stream is cut: it has no end mark");
      return;
    }
    boolean afterStart = startOffset >= 0;
    long offset = afterStart ? startOffset : window.offset();
    startOffset = -1;
    Unit unit =
        !afterStart && parser.atMark()
            ? parser.mark()
            : parser.packet(header.format(), due, afterStart);
    switch (unit) {
      case FramePacket packet -> accept(packet, offset);
      case Unit.Start start when start.header().equals(header) -> {
        moveTo(start.index());
        ended = false;
        startOffset = offset;
        window.skip(parser.size());
      }
      case Unit.Start _ -> finish("another stream, of a different kind, begins at byte " + offset);
      case Unit.Unsupported other -> finish("at byte " + offset + ", " + other.reason());
      case Unit.End end -> {
        moveTo(end.index());
        ended = true;
        window.skip(parser.size());
      }
      case Fault fault -> resynchronise(fault, offset);
    }
  }

  private void accept(FramePacket packet, long offset) {
    window.skip(parser.size());
    if (packet.index() < due) {
      ready.add(new Gap(due, 0, "the packet at byte " + offset + " is out of order"));
      return;
    }
    moveTo(packet.index());
    ready.add(new Whole(packet, offset, (int) (window.offset() - offset)));
    due++;
    frames++;
    ended = false;
  }

  private void resynchronise(Fault fault, long offset) {
    // Marks may lie within a bad packet's claimed length, so the search goes over it again. Input
    // made to exploit that would take quadratic time, and loses the right.
    if (parser.rejectedBytes() > 8 * offset + 4L * Syntax.maxPayloadBytes(header.format())) {
      window.skip(parser.size());
    }
    trouble = "the stream is damaged after byte " + offset;
    if (!(findMark(Long.MAX_VALUE) instanceof Fault)) {
      return;
    }
    if (ended) {
      finish("the " + (window.offset() - offset) + " bytes after the end mark were ignored");
    } else if (fault == Fault.CUT) {
      finish("the stream is cut, at byte " + window.offset());
    } else {
      finish(trouble + ", and no intra frame or end mark follows");
    }
  }

  private Unit findMark(long maxOffset) {
    while (window.offset() <= maxOffset && window.has(1)) {
      window.skipTo(Syntax.MAGIC >> 16);
      if (window.has(1)) {
        Unit mark = parser.mark();
        if (!(mark instanceof Fault)) {
          return mark;
        }
        window.skip(1);
      }
    }
    return Fault.CUT;
  }

  private void moveTo(long index) {
    long missing = index - due;
    // A few forged bytes must not call for hours of made-up frames.
    if (missing > 0 && concealed + missing <= Syntax.MAX_FREE_CONCEALED + window.offset()) {
      ready.add(new Gap(due, missing, trouble == null ? "a packet is missing" : trouble));
      concealed += missing;
      frames += missing;
    } else if (missing != 0 && !ended) {
      ready.add(new Gap(due, 0, "the stream jumps to frame " + index));
    } else if (trouble != null) {
      ready.add(new Gap(index, 0, trouble));
    }
    trouble = null;
    due = index;
  }

  private void finish(@Nullable String cause) {
    finished = true;
    if (frames == 0) {
      throw new SluiceException(
          name + ": there is no whole frame" + (cause == null ? "" : "; " + cause));
    }
    if (cause != null) {
      ready.add(new Gap(due, 0, cause));
    }
  }
}
