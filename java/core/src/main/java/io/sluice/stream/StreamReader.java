package io.sluice.stream;

import io.sluice.error.Failure;
import io.sluice.io.Failures;
import io.sluice.stream.Unit.Fault;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Turns a stream of bytes into packets and the gaps between them. After damage it searches for the
 * next sequence header, whose frame number tells how many frames were lost. Numbers and times run
 * on where streams have been joined end to end. It never seeks.
 */
public final class StreamReader {
  private static final int MAX_JOIN_BYTES = 64 << 20;

  private final StreamBytes bytes;
  private final String name;
  private final ByteWindow window;
  private final Queue<Item> ready = new ArrayDeque<>();
  private final StreamHeader header;
  private final long firstFrame;
  private PacketParser parser;
  // As the stream has it: the number after the highest so far.
  private long due;
  // What is added to the stream's numbers and times.
  private long numberShift;
  private long timeShift;
  private long endMicros;
  private long concealed;
  private long rejectedBytes;
  private long startOffset = -1;
  private boolean ended;
  private boolean finished;
  private @Nullable String trouble;

  /** The next thing in a stream. */
  public sealed interface Item {}

  /**
   * An undamaged packet, whose payload is valid until the reader's next call.
   *
   * @param header the last sequence header
   * @param packet the frame
   * @param offset where its bytes begin, a sequence header included
   * @param bytes how many they are
   */
  public record Whole(StreamHeader header, FramePacket packet, long offset, int bytes)
      implements Item {
    /** Returns it with a payload of its own. */
    public Whole copy() {
      return new Whole(header, packet.copy(), offset, bytes);
    }
  }

  /**
   * Something wrong.
   *
   * @param number of the first frame that it touches
   * @param frames how many frames have to be made up for it, which may be none
   * @param cause fit to show a user
   */
  public record Gap(long number, long frames, String cause) implements Item {}

  /**
   * The stream stops inside a mini-GOP. The frames that were read from this number on lie beyond
   * the stop, and are not shown.
   */
  public record Stop(long number) implements Item {}

  /**
   * Reads up to the first header.
   *
   * @param name what messages call the input
   * @throws io.sluice.SluiceException if there is no header that this release can follow
   */
  public StreamReader(StreamBytes bytes, String name) {
    this.bytes = bytes;
    this.name = name;
    window = new ByteWindow(bytes.input());
    Unit.Start start;
    try {
      start = findFirstStart();
    } catch (UncheckedIOException e) {
      throw Failures.reading(name, Objects.requireNonNull(e.getCause()));
    }
    parser = new PacketParser(start);
    header = start.header();
    firstFrame = due;
    endMicros = bytes.microsAt(window.offset()).orElse(start.micros());
  }

  /** Returns the first header. */
  public StreamHeader header() {
    return header;
  }

  /** Returns the first frame's number, which is above 0 for a stream joined in the middle. */
  public long firstFrame() {
    return firstFrame;
  }

  /** Returns the number after the highest so far. */
  public long endFrame() {
    return due + numberShift;
  }

  /** Returns when the frames so far end; before the first packet, when that one is shown. */
  public long endMicros() {
    return endMicros;
  }

  /** Returns the number of bytes consumed. */
  public long offset() {
    return window.offset();
  }

  /**
   * Returns the next item in the order of coding, or null at the end.
   *
   * @throws io.sluice.SluiceException if the input cannot be read, or ends before its first frame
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
      throw Failure.of(name + ": the file is empty");
    }
    int magicBytes = 0;
    for (int i = 0; i < Syntax.MAGIC_BYTES && window.has(i + 1); i++) {
      magicBytes += window.get(i) == ((Syntax.MAGIC >> (16 - 8 * i)) & 0xFF) ? 1 : 0;
    }
    boolean beginsAtHeader = magicBytes >= Syntax.MAGIC_BYTES - 1;
    Unit found = findHeader(MAX_JOIN_BYTES);
    while (found instanceof Unit.End) {
      window.skip(HeaderParser.size(window));
      found = findHeader(MAX_JOIN_BYTES);
    }
    if (found instanceof Unit.Unsupported unsupported) {
      throw Failure.of(name + ": " + unsupported.reason());
    }
    if (!(found instanceof Unit.Start start)) {
      throw Failure.of(
          name
              + (beginsAtHeader
                  ? ": the stream's header is cut, damaged or of an unknown version"
                  : ": this is not a Sluice stream, or holds no key frame to start from"));
    }
    long skipped = window.offset();
    due = start.number();
    if (skipped > 0 && beginsAtHeader && due <= skipped / Syntax.MIN_PACKET_BYTES) {
      due = 0;
      trouble = "the first header is damaged";
    } else if (skipped > 0) {
      trouble = "the " + skipped + " bytes before the first key frame were skipped";
    }
    return start;
  }

  private void step() {
    if (!window.has(1)) {
      finish(
          ended || bytes.isWhole()
              ? bytes.fault().orElse(null)
              : "the stream is cut: its end is missing");
      return;
    }
    boolean key = startOffset >= 0;
    long offset = key ? startOffset : window.offset();
    startOffset = -1;
    Unit unit =
        !key && HeaderParser.isAt(window) ? HeaderParser.parse(window) : parser.parse(window, key);
    switch (unit) {
      case FramePacket packet -> accept(packet, offset);
      case Unit.Start start when header.continuesWith(start.header()) -> begin(start, offset);
      case Unit.Start _ -> finish("another stream, of a different kind, begins at byte " + offset);
      case Unit.Unsupported other -> finish("at byte " + offset + ", " + other.reason());
      case Unit.End end -> {
        moveTo(end.number());
        endMicros = parser.nominalMicros(end.number()) + end.lateMicros() + timeShift;
        ended = true;
        window.skip(HeaderParser.size(window));
      }
      case Unit.Foreign _ -> resynchronise(Fault.DAMAGED, offset);
      case Fault fault -> resynchronise(fault, offset);
    }
  }

  private void begin(Unit.Start start, long offset) {
    boolean anew = ended || start.number() < due;
    if (anew) {
      stop();
    }
    moveTo(start.number());
    timeShift = anew ? endMicros - start.micros() : timeShift;
    bytes
        .microsAt(offset)
        .ifPresent(
            micros -> {
              // A container rounds to milliseconds, and the stream's own time is finer.
              long shift = micros - start.micros();
              timeShift = Math.abs(shift - timeShift) <= 1000 ? timeShift : shift;
            });
    parser = new PacketParser(start);
    ended = false;
    startOffset = offset;
    window.skip(HeaderParser.size(window));
  }

  private void accept(FramePacket packet, long offset) {
    window.skip(parser.size());
    if (packet.plan().layer() == 0) {
      if (packet.number() < due) {
        ready.add(new Gap(endFrame(), 0, "the packet at byte " + offset + " is out of order"));
        return;
      }
      moveTo(packet.number() - packet.bframes());
      due = packet.number() + 1;
      endMicros =
          packet.plan().micros()
              + timeShift
              + parser.nominalMicros(due)
              - parser.nominalMicros(due - 1);
    }
    parser.accept(packet);
    ready.add(
        new Whole(
            parser.start().header(),
            packet.moved(numberShift, timeShift),
            offset,
            (int) (window.offset() - offset)));
    ended = false;
  }

  private void resynchronise(Fault fault, long offset) {
    // Headers may lie within a bad packet's claimed length, so the search goes over it again. Input
    // made to exploit that would take quadratic time, and loses the right.
    int claimed = HeaderParser.isAt(window) && offset == window.offset() ? 0 : parser.size();
    rejectedBytes += claimed;
    if (rejectedBytes > 8 * offset + 4L * Syntax.maxPayloadBytes(header.format())) {
      window.skip(claimed);
    }
    trouble = "the stream is damaged after byte " + offset;
    if (!(findHeader(Long.MAX_VALUE) instanceof Fault)) {
      return;
    }
    if (ended) {
      finish("the " + (window.offset() - offset) + " bytes after the stream's end were ignored");
    } else if (fault == Fault.CUT) {
      finish("the stream is cut, at byte " + window.offset());
    } else {
      finish(trouble + ", and neither a key frame nor its end follows");
    }
  }

  private Unit findHeader(long maxOffset) {
    while (window.offset() <= maxOffset && window.has(1)) {
      window.skipTo(Syntax.MAGIC >> 16);
      if (window.has(1)) {
        Unit found = HeaderParser.parse(window);
        if (!(found instanceof Fault)) {
          return found;
        }
        window.skip(1);
      }
    }
    return Fault.CUT;
  }

  /** Accounts for all frames before this number of the stream's. */
  private void moveTo(long number) {
    String cause = trouble == null ? "a packet is missing" : trouble;
    long[] between = parser.miniGop().abandon();
    for (long lost : between) {
      ready.add(new Gap(lost + numberShift, 1, cause));
    }
    long missing = number - due;
    // A few forged bytes must not call for hours of made-up frames.
    if (missing > 0
        && !ended
        && concealed + missing <= Syntax.MAX_FREE_CONCEALED + window.offset()) {
      ready.add(new Gap(endFrame(), missing, cause));
      concealed += missing;
    } else {
      if (missing != 0 && !ended && !(missing < 0 && bytes.microsAt(window.offset()).isPresent())) {
        ready.add(new Gap(endFrame(), 0, "the stream jumps to frame " + number));
      } else if (trouble != null && between.length == 0) {
        ready.add(new Gap(endFrame(), 0, trouble));
      }
      numberShift -= missing;
    }
    trouble = null;
    due = number;
  }

  private void stop() {
    long[] between = parser.miniGop().abandon();
    if (between.length > 0) {
      endMicros -= parser.nominalMicros(due) - parser.nominalMicros(between[0]);
      due = between[0];
      ready.add(new Stop(endFrame()));
    }
  }

  private void finish(@Nullable String cause) {
    finished = true;
    if (endFrame() == firstFrame) {
      throw Failure.of(name + ": there is no whole frame" + (cause == null ? "" : "; " + cause));
    }
    stop();
    if (cause != null) {
      ready.add(new Gap(endFrame(), 0, cause));
    }
  }
}
