package io.sluice.benchmarks;

import io.sluice.Encoder;
import io.sluice.LiveEncoder;
import io.sluice.Packet;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.Preset;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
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
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;
import org.openjdk.jmh.util.Statistics;

/**
 * What one live stream takes of a service: a frame through the encoder on one thread, with a hard
 * buffer and the default GOP. {@link #main} turns JMH's samples into streams a core.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.SampleTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Fork(1)
@Warmup(iterations = 1, time = 2)
@Measurement(iterations = 2, time = 3)
@SuppressWarnings("NullAway.Init") // JMH fills the fields.
public class SizingBenchmark {
  private static final int FRAME_RATE = 30;
  private static final int MEASURED_STREAMS = 3;
  private static final int FRAMES_TO_FILL = 20;

  /** A video file, or the size of a synthetic scene, which is easier than real footage. */
  @Param({"640x360", "1280x720"})
  String clip;

  @Param Preset preset;

  private final List<LiveEncoder> others = new ArrayList<>();
  private CodecModel model;
  private Footage footage;
  private LiveEncoder encoder;
  private long index;

  /** Prints a row for each clip that is named, and each preset. */
  public static void main(String[] clips) throws RunnerException {
    var options =
        new OptionsBuilder()
            .include("SizingBenchmark")
            .addProfiler("gc")
            .verbosity(VerboseMode.SILENT);
    if (clips.length > 0) {
      options.param("clip", clips);
    }
    System.out.println("clip, preset, streams a core, p99 ms, MiB a stream, kB allocated a frame");
    for (RunResult result : new Runner(options.build()).run()) {
      Statistics millis = result.getPrimaryResult().getStatistics();
      BenchmarkParams given = result.getParams();
      System.out.printf(
          Locale.ROOT,
          "%s, %s, %.1f, %.0f, %.0f, %.0f%n",
          given.getParam("clip"),
          given.getParam("preset"),
          1000 / millis.getMean() / FRAME_RATE,
          millis.getPercentile(99),
          mebibytesAStream(given),
          Objects.requireNonNull(result.getSecondaryResults().get("gc.alloc.rate.norm")).getScore()
              / 1000);
    }
  }

  @Setup
  public void open() {
    footage = new Footage(clip);
    model = CodecProvider.named("lite").load(List.of(), "cpu");
    encoder = openStream();
  }

  @TearDown
  public void close() {
    encoder.close();
    others.forEach(LiveEncoder::close);
    model.close();
  }

  @Benchmark
  public Packet encode() {
    return encoder.encode(footage.frame(index++));
  }

  /**
   * Returns the native memory and the heap that each further stream holds once its history is full.
   */
  private static double mebibytesAStream(BenchmarkParams given) {
    var state = new SizingBenchmark();
    state.clip = given.getParam("clip");
    state.preset = Preset.valueOf(given.getParam("preset"));
    state.open();
    long before = heldBytes();
    while (state.others.size() < MEASURED_STREAMS) {
      state.others.add(state.openStream());
    }
    double held = (double) (heldBytes() - before) / MEASURED_STREAMS / (1 << 20);
    state.close();
    return held;
  }

  private LiveEncoder openStream() {
    double bitrate = Footage.BITS_PER_PIXEL * footage.format().pixels() * FRAME_RATE;
    LiveEncoder opened =
        Encoder.builder(footage.format())
            .model(model)
            .bitrate(bitrate)
            .buffer(1.2 * bitrate, bitrate / 4)
            .preset(preset)
            .threads(1)
            .onWarning(_ -> {})
            .openLive();
    LongStream.range(0, FRAMES_TO_FILL).forEach(frame -> opened.encode(footage.frame(frame)));
    index = FRAMES_TO_FILL;
    return opened;
  }

  @SuppressWarnings(
      "restricted") // glibc's mallinfo2 counts what is in use, where the resident size counts what
  // was.
  private static long heldBytes() {
    System.gc();
    Linker linker = Linker.nativeLinker();
    var counts = MemoryLayout.structLayout(MemoryLayout.sequenceLayout(10, ValueLayout.JAVA_LONG));
    try (var arena = Arena.ofConfined()) {
      var info =
          (MemorySegment)
              linker
                  .downcallHandle(
                      linker.defaultLookup().findOrThrow("mallinfo2"),
                      FunctionDescriptor.of(counts))
                  .invoke(arena);
      // Its mapped blocks, and its other blocks that are in use.
      return info.getAtIndex(ValueLayout.JAVA_LONG, 4)
          + info.getAtIndex(ValueLayout.JAVA_LONG, 7)
          + Runtime.getRuntime().totalMemory()
          - Runtime.getRuntime().freeMemory();
    } catch (Throwable e) {
      throw new IllegalStateException("this needs glibc 2.33", e);
    }
  }
}
