package io.sluice.loop;

import io.sluice.Rescue;
import io.sluice.SluiceException;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.Distortion;
import io.sluice.codec.LambdaRange;
import io.sluice.stream.FramePacket;
import io.sluice.stream.FramePacket.Kind;
import io.sluice.stream.PacketWriter;
import io.sluice.stream.StreamHeader;
import io.sluice.video.Frame;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Turns a frame into a packet, and cuts it down step by step where it would not fit a buffer. */
final class FrameCoder {
  private static final int REENCODES = 3;
  private static final double AIM = 0.85;
  private static final double[] SCALES = {0.75, 0.5};
  private static final double[] FADES = {0.5, 0.25, 0.125, 0.0625, 0};

  private final Codec codec;
  private final LambdaRange lambdas;
  private final StreamHeader header;
  private final StateHistory history;
  private final PacketWriter writer;
  private final Optional<FrameClock> clock;
  private final Frame shown;
  private boolean fullSize;
  // The codec's state before this frame, once it may be coded more than once.
  private Codec.@Nullable Snapshot before;
  // The attempt that the codec and the writer hold, while it could stand as the frame.
  private @Nullable Result tried;
  private boolean mapped;

  /**
   * A frame whose packet lies in the writer.
   *
   * @param kind of the packet
   * @param action what it was coded with
   * @param coded the codec's result
   * @param rescue what it took
   */
  record Result(Kind kind, Action action, CodedFrame coded, Rescue rescue) {}

  FrameCoder(
      Codec codec,
      LambdaRange lambdas,
      StreamHeader header,
      StateHistory history,
      PacketWriter writer,
      Optional<FrameClock> clock,
      Arena arena) {
    this.codec = codec;
    this.lambdas = lambdas;
    this.header = header;
    this.history = history;
    this.writer = writer;
    this.clock = clock;
    shown = Pictures.grey(arena, header.format());
  }

  /** Returns the last frame's picture, in memory that outlives the codec's next call. */
  Frame shown() {
    return shown;
  }

  /** Forbids any scale but 1. */
  void keepFullSize() {
    fullSize = true;
  }

  /** Gives the next frame a map of offsets. */
  void setOffsets(float[] offsets) {
    codec.setOffsets(offsets);
    mapped = true;
    tried = null;
  }

  /** Codes a frame in a way that can be undone. */
  Result trial(Frame source, long index, long reference, Action wanted) {
    Action planned = allowed(wanted);
    if (tried == null || !tried.action().equals(planned)) {
      if (before == null) {
        before = codec.save();
      } else {
        before.restore();
      }
      tried = attempt(source, index, reference, planned, Rescue.NONE);
    }
    return tried;
  }

  Result code(
      Frame source, long index, long reference, Action wanted, @Nullable DecoderBuffer buffer) {
    Result result =
        buffer == null && before == null
            ? attempt(source, index, reference, allowed(wanted), Rescue.NONE)
            : trial(source, index, reference, wanted);
    try (Codec.Snapshot saved = before) {
      if (buffer != null && saved != null) {
        result = new Fitting(source, index, reference, buffer, saved).run(result);
      }
    }
    before = null;
    tried = null;
    if (mapped) {
      codec.setOffsets(new float[0]);
      mapped = false;
    }
    if (result.kind() == Kind.REPEAT) {
      history.record(index, index - 1);
    } else {
      result.coded().picture().copyTo(shown);
      history.record(index, reference);
    }
    return result;
  }

  private Action allowed(Action wanted) {
    return fullSize ? new Action(wanted.lambda(), 1) : wanted;
  }

  private Result attempt(Frame source, long index, long reference, Action action, Rescue rescue) {
    Kind kind = Kind.PREDICTED;
    if (reference == ReferencePlanner.NONE) {
      kind = Kind.INTRA;
    } else if (reference != index - 1) {
      kind = Kind.RECOVERY;
      history.restore(reference);
    }
    if (clock.isPresent()) {
      codec.setTimeLimits(clock.get().remaining(kind == Kind.INTRA), clock.get().utmost());
    }
    CodedFrame coded = codec.encode(source, kind.type(), action);
    return layOut(new Result(kind, action, coded, rescue), index, index - reference);
  }

  private Result layOut(Result result, long index, long distance) {
    int check = result.kind().check(result.coded().picture());
    MemorySegment payload = result.coded().payload();
    writer.frame(new FramePacket(result.kind(), index, distance, result.action(), check, payload));
    return result;
  }

  /** The search for a way to code one frame within the buffer. */
  private final class Fitting {
    private final Frame source;
    private final long index;
    private final long reference;
    private final DecoderBuffer buffer;
    private final Codec.Snapshot before;

    Fitting(Frame source, long index, long reference, DecoderBuffer buffer, Codec.Snapshot before) {
      this.source = source;
      this.index = index;
      this.reference = reference;
      this.buffer = buffer;
      this.before = before;
    }

    Result run(Result first) {
      Result result = first;
      Action planned = first.action();
      double lambda = planned.lambda();
      for (int tries = 1; !fits() && lambda > lambdas.min(); tries++) {
        // Rate goes roughly as the root of lambda. Where that proved too hopeful, cut harder.
        double share = AIM * buffer.roomBits() / (8.0 * writer.size());
        lambda =
            tries > REENCODES ? lambdas.min() : lambdas.clamp(lambda * Math.pow(share, 2 * tries));
        result = retry(source, new Action(lambda, planned.scale()), Rescue.REENCODED);
      }
      for (double scale : SCALES) {
        if (!fits() && !fullSize && scale < planned.scale()) {
          result = retry(source, new Action(lambdas.min(), scale), Rescue.SCALED_DOWN);
        }
      }
      // Repeating only helps while the buffer refills. Past that it would freeze for good.
      if (!fits() && (index == 0 || buffer.isNearlyFull())) {
        result = fade(result);
      }
      return fits() ? result : repeat(result.action());
    }

    private Result fade(Result smallest) {
      try (var arena = Arena.ofShared()) {
        Frame from = smallest.kind() == Kind.INTRA ? Pictures.grey(arena, header.format()) : shown;
        Frame blended = Frame.allocate(arena, source.width(), source.height());
        for (double weight : FADES) {
          Pictures.blend(from, source, weight, blended);
          CodedFrame coded = retry(blended, smallest.action(), Rescue.FADED).coded();
          if (fits()) {
            Distortion distortion = Distortion.between(source, coded.picture());
            return new Result(
                smallest.kind(),
                smallest.action(),
                new CodedFrame(coded.payload(), coded.picture(), distortion, coded.estimatedBits()),
                Rescue.FADED);
          }
        }
        return smallest;
      }
    }

    private Result repeat(Action lastTried) {
      if (index == 0) {
        throw new SluiceException(
            "the buffer is too small: even a grey first frame takes "
                + 8L * writer.size()
                + " bits, and there is room for "
                + (long) buffer.roomBits()
                + "; raise bufsize");
      }
      before.restore();
      var nothing = MemorySegment.ofArray(new byte[0]);
      var coded = new CodedFrame(nothing, shown, Distortion.between(source, shown), 0);
      var action = new Action(lastTried.lambda(), 1);
      return layOut(new Result(Kind.REPEAT, action, coded, Rescue.REPEATED), index, 1);
    }

    private Result retry(Frame picture, Action action, Rescue rescue) {
      before.restore();
      return attempt(picture, index, reference, action, rescue);
    }

    private boolean fits() {
      return 8.0 * writer.size() <= buffer.roomBits();
    }
  }
}
