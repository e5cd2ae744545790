package io.sluice.loop;

import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.Distortion;
import io.sluice.codec.FramePlan;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.error.Failure;
import io.sluice.lookahead.FramePool;
import io.sluice.loop.Step.Fit;
import io.sluice.stream.FramePacket;
import io.sluice.stream.FramePacket.Kind;
import io.sluice.stream.PacketWriter;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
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
  private final StateHistory history;
  private final PacketWriter writer;
  private final Optional<TimeBudget> clock;
  private final Playout playout;

  // The codec's state before this frame, once it may be coded more than once.
  private Codec.@Nullable Snapshot before;
  // The attempt that the codec and the writer hold, while it could stand as the frame.
  private @Nullable Result tried;
  private boolean mapped;

  /**
   * A frame to code.
   *
   * @param source its picture
   * @param plan its place
   * @param bframes how many wait for it
   * @param repeated the plan of the packet that repeats a picture if it does not fit
   */
  record Job(Frame source, FramePlan plan, int bframes, FramePlan repeated) {
    Kind kind() {
      if (plan.type() == FrameType.INTRA) {
        return Kind.INTRA;
      }
      boolean recovers =
          plan.layer() == 0 && plan.references().getFirst() < plan.number() - bframes - 1;
      return recovers ? Kind.RECOVERY : Kind.PREDICTED;
    }
  }

  /**
   * A frame whose packet lies in the writer.
   *
   * @param packet that packet
   * @param action what it was coded with, or last tried with
   * @param coded the codec's result
   * @param fit what it took
   */
  record Result(FramePacket packet, Action action, CodedFrame coded, Fit fit) {}

  FrameCoder(
      Codec codec,
      LambdaRange lambdas,
      StateHistory history,
      PacketWriter writer,
      Optional<TimeBudget> clock,
      Playout playout) {
    this.codec = codec;
    this.lambdas = lambdas;
    this.history = history;
    this.writer = writer;
    this.clock = clock;
    this.playout = playout;
  }

  /** Gives the next frame a map of offsets. */
  void setOffsets(float[] offsets) {
    codec.setOffsets(offsets);
    mapped = true;
    tried = null;
  }

  /** Gives the next frame an emphasis. */
  void setEmphasis(double emphasis) {
    codec.setEmphasis(emphasis);
    mapped = true;
    tried = null;
  }

  /** Codes a frame in a way that can be undone. */
  Result trial(Job job, Action action) {
    if (tried == null || !tried.action().equals(action)) {
      if (before == null) {
        before = codec.save();
      } else {
        before.restore();
      }
      tried = attempt(job, job.source(), action, Fit.NONE);
    }
    return tried;
  }

  /**
   * Codes a frame in at most so many bits, which may be infinite.
   *
   * @param waitingIsFutile whether the next frame would have little more room
   */
  Result code(Job job, Action action, double roomBits, boolean waitingIsFutile) {
    Result result =
        Double.isInfinite(roomBits) && before == null
            ? attempt(job, job.source(), action, Fit.NONE)
            : trial(job, action);
    try (Codec.Snapshot saved = before) {
      if (saved != null) {
        result = new Fitting(job, roomBits, waitingIsFutile, saved).run(result);
      }
    }
    before = null;
    tried = null;
    if (mapped) {
      codec.setOffsets(new float[0]);
      codec.setEmphasis(0);
      mapped = false;
    }
    history.record(result.packet().plan());
    return result;
  }

  private Result attempt(Job job, Frame source, Action action, Fit fit) {
    Kind kind = job.kind();
    if (kind == Kind.RECOVERY) {
      history.restore(job.plan().references().getFirst());
    }
    clock.ifPresent(time -> codec.setTimeLimits(time.remaining(kind == Kind.INTRA), time.utmost()));
    CodedFrame coded = codec.encode(source, job.plan(), action);
    var packet =
        new FramePacket(
            kind, job.plan(), job.bframes(), action, kind.check(coded.picture()), coded.payload());
    writer.frame(packet);
    return new Result(packet, action, coded, fit);
  }

  /** Writes the plane that lies {@code weight} of the way from one to another. */
  private static void blend(Plane from, Plane to, double weight, Plane result) {
    for (int y = 0; y < from.height(); y++) {
      for (int x = 0; x < from.width(); x++) {
        result.set(
            x, y, from.get(x, y) + (int) Math.round(weight * (to.get(x, y) - from.get(x, y))));
      }
    }
  }

  /** The search for a way to code one frame within the buffer. */
  private final class Fitting {
    private final Job job;
    private final double roomBits;
    private final boolean waitingIsFutile;
    private final Codec.Snapshot before;

    Fitting(Job job, double roomBits, boolean waitingIsFutile, Codec.Snapshot before) {
      this.job = job;
      this.roomBits = roomBits;
      this.waitingIsFutile = waitingIsFutile;
      this.before = before;
    }

    Result run(Result first) {
      Result result = first;
      Action planned = first.action();
      double lambda = planned.lambda();
      for (int tries = 1; !fits() && lambda > lambdas.min(); tries++) {
        // Rate goes roughly as the root of lambda. Where that proved too hopeful, cut harder.
        double share = AIM * roomBits / (8.0 * writer.size());
        lambda =
            tries > REENCODES ? lambdas.min() : lambdas.clamp(lambda * Math.pow(share, 2 * tries));
        result = retry(job.source(), new Action(lambda, planned.scale()), Fit.REENCODED);
      }
      boolean interlaced = writer.header().format().tags().isInterlaced();
      for (double scale : SCALES) {
        if (!fits() && !interlaced && scale < planned.scale()) {
          result = retry(job.source(), new Action(lambdas.min(), scale), Fit.SCALED_DOWN);
        }
      }
      // Repeating only helps while the buffer refills. Past that it would freeze for good.
      if (!fits() && (job.plan().number() == 0 || waitingIsFutile)) {
        result = fade(result);
      }
      return fits() ? result : repeat(result.action());
    }

    private Result fade(Result smallest) {
      FramePool pictures = playout.pictures();
      Frame from = job.kind() == Kind.INTRA ? pictures.grey() : pictures.copyOf(playout.shown());
      Frame blended = pictures.take();
      Result result = smallest;
      for (int i = 0; i < FADES.length && !fits(); i++) {
        for (int plane = 0; plane < 3; plane++) {
          blend(
              from.planes().get(plane),
              job.source().planes().get(plane),
              FADES[i],
              blended.planes().get(plane));
        }
        result = retry(blended, smallest.action(), Fit.FADED);
      }
      pictures.giveBack(from);
      pictures.giveBack(blended);
      CodedFrame coded = result.coded();
      Distortion distortion = Distortion.between(job.source(), coded.picture());
      return new Result(
          result.packet(),
          result.action(),
          new CodedFrame(coded.payload(), coded.picture(), distortion, coded.estimatedBits()),
          Fit.FADED);
    }

    private Result repeat(Action lastTried) {
      if (job.plan().number() == 0) {
        throw Failure.of(
            "the buffer is too small: even a grey first frame takes "
                + 8L * writer.size()
                + " bits, and there is room for "
                + (long) roomBits
                + "; raise bufsize");
      }
      before.restore();
      FramePacket packet = FramePacket.repeat(job.repeated());
      writer.frame(packet);
      Frame shown = playout.shown();
      var coded =
          new CodedFrame(packet.payload(), shown, Distortion.between(job.source(), shown), 0);
      return new Result(packet, new Action(lastTried.lambda(), 1), coded, Fit.REPEATED);
    }

    private Result retry(Frame picture, Action action, Fit fit) {
      before.restore();
      return attempt(job, picture, action, fit);
    }

    private boolean fits() {
      return 8.0 * writer.size() <= roomBits;
    }
  }
}
