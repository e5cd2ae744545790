package io.sluice.train.paper;

import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.FrameType;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.paper.Architecture;
import io.sluice.train.env.Clip;
import io.sluice.train.env.Threads;
import io.sluice.video.Frame;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The runs of frames that a codec trains on, with their lambdas. A step takes a few frames of each
 * run in one batch, and the batches take turns. What a step gets depends only on the seed, its
 * number and the last checkpoint.
 *
 * <p>A slim codec meets what a rate controller will give it: long runs, against drift, references
 * of any quality, and a lambda that jumps from frame to frame.
 */
final class Runs implements AutoCloseable {
  private static final int LONG_RUN = 48;
  private static final int BATCHES = 16;
  private static final double JUMP_OCTAVES = 1.2;

  /**
   * What one step trains on.
   *
   * @param batch which runs these are
   * @param pictures packed, run after run: an intra frame as it was decoded, then the sources
   * @param goingOn for each run, 1 if it starts where its batch's last step left it
   * @param lambdas by predicted frame, and then by run
   */
  @SuppressWarnings("ArrayRecordComponent")
  record Part(int batch, MemorySegment pictures, byte[] goingOn, double[] lambdas) {}

  private final TrainingSettings settings;
  private final Architecture architecture;
  private final Threads threads;
  private final int stepsOfARun;
  private final int batches;
  private final ClipPool clips;
  private final List<Codec> intraCodecs;
  private final Arena arena = Arena.ofShared();
  // One is trained on while the other is drawn.
  private final List<MemorySegment> buffers;

  Runs(TrainingSettings settings, Architecture architecture, CodecModel intraModel, int threads) {
    this.settings = settings;
    this.architecture = architecture;
    this.threads = new Threads(threads);
    stepsOfARun = architecture.isSlim() ? Math.ceilDiv(LONG_RUN, settings.frames() - 1) : 1;
    batches = architecture.isSlim() ? BATCHES : 1;
    clips = new ClipPool(settings);
    intraCodecs =
        Stream.generate(() -> intraModel.open(settings.format(), 1))
            .limit(settings.chains())
            .toList();
    long bytes =
        Frame.byteSize(settings.side(), settings.side()) * settings.frames() * settings.chains();
    buffers = List.of(arena.allocate(bytes, 64), arena.allocate(bytes, 64));
  }

  /** Draws a step's part. No run goes on from the step {@code forgotten}, or from one before it. */
  Part draw(int step, int forgotten) {
    int chains = settings.chains();
    var part =
        new Part(
            step % batches,
            buffers.get(step % 2),
            new byte[chains],
            new double[chains * (settings.frames() - 1)]);
    List<Clip> held = clips.at(step);
    boolean remembered =
        step - batches > forgotten && clips.drawOf(step - batches) == clips.drawOf(step);
    threads.map(
        chains,
        chain ->
            part.goingOn()[chain] = (byte) (draw(step, chain, held, remembered, part) ? 1 : 0));
    return part;
  }

  /** Draws one run's share of a part, and tells whether the run goes on. */
  private boolean draw(int step, int chain, List<Clip> held, boolean remembered, Part part) {
    // Runs start at different times, so that every step has frames of every age.
    int turn = step / batches + chain + part.batch();
    int age = turn % stepsOfARun;
    SplittableRandom ofRun = settings.random(turn / stepsOfARun, part.batch(), chain);
    SplittableRandom ofStep = settings.random(step, -1, chain);
    int predicted = settings.frames() - 1;
    int side = settings.side();
    long frameBytes = Frame.byteSize(side, side);
    List<Frame> frames =
        IntStream.range(0, settings.frames())
            .mapToObj(
                index ->
                    Frame.packed(
                        part.pictures().asSlice((chain * settings.frames() + index) * frameBytes),
                        side,
                        side))
            .toList();
    new Cutout(held.get(ofRun.nextInt(held.size())), side, stepsOfARun * predicted, ofRun)
        .draw(age * predicted, frames, ofStep);

    LambdaRange range = architecture.lambdaRange();
    double level =
        range.min()
            * StrictMath.pow(
                range.max() / range.min(), (chain + ofRun.nextDouble()) / settings.chains());
    boolean steady = !architecture.isSlim() || ofRun.nextInt(3) == 0;
    double jump = steady ? 0 : ofRun.nextDouble(JUMP_OCTAVES);
    double cascade = steady || ofRun.nextInt(3) == 0 ? 0 : ofRun.nextDouble(0.3, 1.3);
    DoubleUnaryOperator lambda =
        octaves -> range.clamp(level * StrictMath.pow(2, octaves + jump * ofStep.nextGaussian()));
    for (int index = 0; index < predicted; index++) {
      int rank = Integer.numberOfTrailingZeros((age * predicted + index + 1) | 8);
      part.lambdas()[index * settings.chains() + chain] =
          lambda.applyAsDouble(cascade * (rank - 0.5));
    }

    boolean goesOn = remembered && age > 0;
    if (!goesOn) {
      var intra = new Action(lambda.applyAsDouble(steady ? 1 : 2 + cascade), 1);
      intraCodecs
          .get(chain)
          .encode(frames.getFirst(), FrameType.INTRA, intra)
          .picture()
          .copyTo(frames.getFirst());
    }
    return goesOn;
  }

  @Override
  public void close() {
    intraCodecs.forEach(Codec::close);
    clips.close();
    arena.close();
  }
}
