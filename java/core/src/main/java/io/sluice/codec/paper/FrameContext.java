package io.sluice.codec.paper;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.sluice.error.Failure;
import java.lang.foreign.MemorySegment;

/**
 * What a frame is coded under, beside its action. An intra frame's payload ends with its own, and
 * the frames after it count on from there.
 *
 * @param convention of its GOP
 * @param phase its number in the video, modulo 32
 */
record FrameContext(Convention convention, int phase) {
  private static final int PERIOD = 32;
  private static final int UPSTREAM_FLAG = PERIOD;

  /** Returns the next frame's. */
  FrameContext next() {
    return new FrameContext(convention, (phase + 1) % PERIOD);
  }

  /**
   * Returns an intra frame's payload. No message ends in a zero byte, so up to two zeros can say
   * what follows it.
   *
   * @param rgb whether the convention makes a difference to the model
   * @param counts whether the phase does
   */
  MemorySegment appendTo(MemorySegment message, boolean rgb, boolean counts) {
    byte[] ending;
    if ((rgb && convention == Convention.UPSTREAM)
        || (counts && (phase != 0 || convention == Convention.UPSTREAM))) {
      ending =
          new byte[] {
            (byte) (phase + (convention == Convention.UPSTREAM ? UPSTREAM_FLAG : 0)), 0, 0
          };
    } else {
      ending = new byte[rgb && convention == Convention.KEPT ? 1 : 0];
    }
    var payload =
        MemorySegment.ofArray(new byte[Math.toIntExact(message.byteSize() + ending.length)]);
    payload.copyFrom(message).asSlice(message.byteSize()).copyFrom(MemorySegment.ofArray(ending));
    return payload;
  }

  /** Returns the context of an intra frame's payload. */
  static FrameContext of(MemorySegment payload) {
    return switch (endingBytes(payload)) {
      case 0 -> new FrameContext(Convention.STRETCHED, 0);
      case 1 -> new FrameContext(Convention.KEPT, 0);
      default -> {
        int value = payload.get(JAVA_BYTE, payload.byteSize() - 3) & 0xff;
        if (value >= 2 * UPSTREAM_FLAG) {
          throw Failure.of("an intra frame's payload ends in an unknown convention");
        }
        yield new FrameContext(
            value >= UPSTREAM_FLAG ? Convention.UPSTREAM : Convention.KEPT, value % PERIOD);
      }
    };
  }

  /** Returns an intra frame's payload without its context. */
  static MemorySegment messageOf(MemorySegment payload) {
    return payload.asSlice(0, payload.byteSize() - endingBytes(payload));
  }

  private static int endingBytes(MemorySegment payload) {
    long size = payload.byteSize();
    if (size == 0 || payload.get(JAVA_BYTE, size - 1) != 0) {
      return 0;
    }
    return size >= 3 && payload.get(JAVA_BYTE, size - 2) == 0 ? 3 : 1;
  }
}
