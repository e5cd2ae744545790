package io.sluice.codec.lite;

import io.sluice.bindings.sluice_lite_exchange;
import io.sluice.codec.FrameType;
import io.sluice.tensor.Upcalls;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.function.IntConsumer;

/** One range-coded message of each frame, and the call by which native code feeds or reads it. */
final class Substream {
  private final Pass pass;
  private final Odds odds;
  private final Odds oddsBeforeFrame;
  private final PassWriter writer;
  private final MemorySegment exchange;
  private IntConsumer passes;

  Substream(boolean hasEntropyNetworks, Upcalls upcalls, Arena arena) {
    odds = new Odds(hasEntropyNetworks);
    oddsBeforeFrame = odds.copy();
    pass = new Pass(arena);
    writer = new PassWriter(pass, odds);
    passes = writer::write;
    exchange =
        sluice_lite_exchange.allocate(count -> upcalls.guard(() -> passes.accept(count)), arena);
  }

  Pass pass() {
    return pass;
  }

  MemorySegment exchange() {
    return exchange;
  }

  PassWriter writer() {
    return writer;
  }

  Odds odds() {
    return odds;
  }

  void startFrame(FrameType type) {
    oddsBeforeFrame.setTo(odds);
    if (type == FrameType.INTRA) {
      odds.reset();
    }
  }

  void undoFrame() {
    odds.setTo(oddsBeforeFrame);
  }

  /** Drops what a frame that failed may have left. */
  void startWriting() {
    writer.finish();
    passes = writer::write;
  }

  void startReading(MemorySegment message) {
    passes = new PassReader(pass, odds, message)::read;
  }
}
