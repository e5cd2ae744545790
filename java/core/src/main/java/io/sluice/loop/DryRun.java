package io.sluice.loop;

import io.sluice.codec.FramePlan;
import io.sluice.control.Prospect;
import io.sluice.control.Schedule;
import io.sluice.error.Failure;
import io.sluice.lookahead.FrameQueue;
import io.sluice.stream.FramePacket.Kind;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;

/** Reads a whole video, and plans each frame as the loop will, but codes none. */
public final class DryRun implements Prospect {
  // Enough for a mini-GOP, and for most cuts that move a key frame.
  private static final int DEPTH = 48;

  private final FrameQueue queue;
  private final FramePlanner planner;
  private final int threads;

  private DryRun(FrameQueue queue, Gop gop, int threads) {
    this.queue = queue;
    this.threads = threads;
    planner = new FramePlanner(gop, queue.timeline(), _ -> null);
  }

  /**
   * What the loop plans by.
   *
   * @param format of the video
   * @param gop where key frames fall
   * @param bframes the most in a row
   * @param frameCount that is expected
   * @param threads that the viewer may use
   */
  public record Settings(VideoFormat format, Gop gop, int bframes, long frameCount, int threads) {}

  /** Shows the viewer each frame that the source hands over, in the order of coding. */
  public static void play(
      Settings settings, Consumer<Consumer<Frame>> source, Consumer<Prospect> viewer) {
    try (var arena = Arena.ofShared()) {
      var queue = new FrameQueue(settings.format().withDepth(8), arena);
      var run = new DryRun(queue, settings.gop(), settings.threads());
      queue.findCuts();
      queue.timeline().expect(settings.frameCount(), 0);
      run.planner.allowBframes(settings.bframes());
      try {
        source.accept(
            frame -> {
              queue.add(frame, false);
              run.planDownTo(DEPTH, viewer);
            });
      } catch (Failure _) {
        // The real pass reports this, after it has coded the frames before.
        return;
      }
      queue.timeline().end();
      run.planDownTo(0, viewer);
    }
  }

  @Override
  public long index() {
    return planner.plan(0).number();
  }

  @Override
  public Optional<Frame> source(long number) {
    return queue.inEightBits(number);
  }

  @Override
  public Schedule schedule() {
    return planner;
  }

  @Override
  public OptionalLong remainingFrames() {
    return planner.remaining();
  }

  @Override
  public int threads() {
    return threads;
  }

  private void planDownTo(int held, Consumer<Prospect> viewer) {
    while (queue.size() > held) {
      FramePlan plan = planner.next();
      viewer.accept(this);
      planner.sent(
          plan.references().isEmpty() ? Kind.INTRA : Kind.PREDICTED, plan, planner.bframes());
      while (planner.isCaughtUp() && queue.timeline().first() < planner.sent()) {
        queue.removeFirst();
      }
    }
  }
}
