package io.sluice.codec.lite;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import io.sluice.bindings.sluice_lite_sink;
import io.sluice.entropy.RangeEncoder;
import io.sluice.io.Varint;
import io.sluice.tensor.Upcalls;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.stream.Stream;

/** Range-codes the decisions of one frame after another, and joins each frame's substreams. */
final class PayloadWriter {
  private static final double TINY = 0x1p-900;

  private final Upcalls upcalls = new Upcalls();
  private final List<RangeEncoder> substreams;
  private int[] row = new int[0];
  private ByteBuffer payload = ByteBuffer.allocate(0);
  // The frame's information content is wholeBits - log2(likelihood).
  private long wholeBits;
  private double likelihood = 1;

  PayloadWriter(int substreamCount) {
    substreams = Stream.generate(RangeEncoder::new).limit(substreamCount).toList();
  }

  /** One call from C++ serves all encoders. It is linked when first needed, which takes time. */
  private static final class Sink {
    static final ScopedValue<PayloadWriter> CALLER = ScopedValue.newInstance();
    static final MemorySegment STUB =
        sluice_lite_sink.allocate(
            (substream, decisions, count) -> {
              PayloadWriter writer = CALLER.get();
              return writer.upcalls.guard(() -> writer.write(substream, decisions, count));
            },
            Arena.global());
  }

  /** Returns the function that a native encoder hands its decisions to. */
  static MemorySegment sink() {
    return Sink.STUB;
  }

  /** Makes the native call that encodes a frame, and codes the decisions that come of it. */
  void collect(IntSupplier encode) {
    // Drops what a frame that failed may have left.
    finish();
    ScopedValue.where(Sink.CALLER, this).run(() -> upcalls.call(encode));
  }

  private void write(int substream, MemorySegment decisions, int count) {
    if (row.length < count) {
      row = new int[2 * count];
    }
    MemorySegment.copy(decisions, JAVA_INT, 0, row, 0, count);
    RangeEncoder coder = substreams.get(substream);
    for (int i = 0; i < count; i++) {
      decide(coder, row[i] >> 1, (row[i] & 1) != 0);
    }
  }

  /** Returns what the model says that the frame's decisions so far should cost. */
  double estimatedBits() {
    return wholeBits - Math.log(likelihood) / Math.log(2);
  }

  /** Ends the frame. All substreams but the last follow their length. */
  MemorySegment finish() {
    wholeBits = 0;
    likelihood = 1;
    var messages = new ArrayList<ByteBuffer>();
    int most = 0;
    for (RangeEncoder coder : substreams) {
      messages.add(coder.finish().asByteBuffer());
      most += Varint.MAX_BYTES + messages.getLast().remaining();
    }
    payload = payload.capacity() < most ? ByteBuffer.allocate(2 * most) : payload.clear();
    for (ByteBuffer message : messages.subList(0, messages.size() - 1)) {
      Varint.put(payload, message.remaining());
      payload.put(message);
    }
    return MemorySegment.ofBuffer(payload.put(messages.getLast()).flip());
  }

  private void decide(RangeEncoder coder, int probability, boolean outcome) {
    coder.encodeBit(outcome, probability);
    likelihood *=
        (outcome ? probability : RangeEncoder.TOTAL - probability) / (double) RangeEncoder.TOTAL;
    if (likelihood < TINY) {
      likelihood /= TINY;
      wholeBits -= Math.getExponent(TINY);
    }
  }
}
