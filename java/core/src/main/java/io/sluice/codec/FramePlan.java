package io.sluice.codec;

import java.util.List;

/**
 * One frame's place in a video. An encoder and a decoder agree on it, but for a constant that may
 * be added to all numbers and times from a key frame on.
 *
 * @param number in the order of showing, from 0
 * @param micros when it is shown
 * @param layer 0 unless it is a B-frame; else 1 for the middle one of its mini-GOP, 2 for those
 *     half way to either side of that, and so on
 * @param references none for a key frame; else the nearest earlier frame that it may be predicted
 *     from, and for a B-frame then the nearest later one. A codec may also use whatever those could
 * @param referenced whether another frame may be predicted from it
 */
public record FramePlan(
    long number, long micros, int layer, List<Long> references, boolean referenced) {
  /** Keeps a copy of the list. */
  public FramePlan {
    references = List.copyOf(references);
  }

  /** Returns the plan of a key frame. */
  public static FramePlan key(long number, long micros) {
    return new FramePlan(number, micros, 0, List.of(), true);
  }

  /** Returns the plan of a frame that is predicted from an earlier one. */
  public static FramePlan predicted(long number, long micros, long reference) {
    return new FramePlan(number, micros, 0, List.of(reference), true);
  }

  /** Returns what it depends on. */
  public FrameType type() {
    return switch (references.size()) {
      case 0 -> FrameType.INTRA;
      case 1 -> FrameType.PREDICTED;
      default -> FrameType.BIDIRECTIONAL;
    };
  }
}
