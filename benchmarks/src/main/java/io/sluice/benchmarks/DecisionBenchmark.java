package io.sluice.benchmarks;

import io.sluice.agent.AgentProvider;
import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.Distortion;
import io.sluice.codec.FramePlan;
import io.sluice.codec.FrameType;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.control.Schedule;
import io.sluice.video.Frame;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/**
 * All that the agent does for one frame: looking at it and at the codec, choosing, and learning the
 * outcome. Nothing is coded; each frame is said to have met its target.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.SampleTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Fork(1)
@Warmup(iterations = 2, time = 2)
@Measurement(iterations = 5, time = 2)
@SuppressWarnings("NullAway.Init") // JMH fills the fields.
public class DecisionBenchmark {
  private static final int GOP = 32;

  @Param({"640x360", "1280x720", "1920x1080"})
  String size;

  private final Observation observation = new Current();
  private Footage footage;
  private CodecModel model;
  private Codec codec;
  private RateController agent;
  private Distortion distortion;
  private long index;

  @Setup
  public void open() {
    footage = new Footage(size);
    model = CodecProvider.named("lite").load(List.of(), "cpu");
    codec = model.open(footage.format(), 1);
    codec.encode(footage.frame(0), FrameType.INTRA, new Action(1024, 1));
    distortion =
        codec.encode(footage.frame(1), FrameType.PREDICTED, new Action(512, 1)).distortion();
    agent =
        new AgentProvider()
            .create(AgentProvider.shipped(model).orElseThrow(), footage.format(), model);
  }

  @TearDown
  public void close() {
    agent.close();
    codec.close();
    model.close();
  }

  @Benchmark
  public Action decide() {
    Action action = agent.plan(observation);
    long bits = Math.round(observation.targetBitsPerFrame());
    agent.observe(new Outcome(observation.type(), action, bits, distortion, false));
    index++;
    return action;
  }

  private final class Current implements Observation, Schedule {
    @Override
    public long index() {
      return index;
    }

    @Override
    public Frame source() {
      return footage.frame(index);
    }

    @Override
    public FrameType type() {
      return gopPosition() == 0 ? FrameType.INTRA : FrameType.PREDICTED;
    }

    @Override
    public Schedule schedule() {
      return this;
    }

    @Override
    public FramePlan plan(int ahead) {
      long number = index + ahead;
      return isKey(ahead) ? FramePlan.key(number, 0) : FramePlan.predicted(number, 0, number - 1);
    }

    @Override
    public int gopPosition(int ahead) {
      return (int) ((index + ahead) % GOP);
    }

    @Override
    public int gopLength(int ahead) {
      return GOP;
    }

    @Override
    public double seconds() {
      return (double) index * seconds(1);
    }

    @Override
    public double seconds(int frames) {
      return frames / footage.format().frameRate().value();
    }

    @Override
    public double bitrate() {
      return targetBitsPerFrame() / seconds(1);
    }

    @Override
    public OptionalLong remainingFrames() {
      return OptionalLong.empty();
    }

    @Override
    public double targetBitsPerFrame() {
      return Footage.BITS_PER_PIXEL * footage.format().pixels();
    }

    @Override
    public Optional<Buffer> buffer() {
      return Optional.empty();
    }

    @Override
    public void codecFeatures(int columns, int rows, MemorySegment maps) {
      codec.features(columns, rows, maps);
    }
  }
}
