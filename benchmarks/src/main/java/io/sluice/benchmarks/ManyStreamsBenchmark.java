package io.sluice.benchmarks;

import io.sluice.Encoder;
import io.sluice.LiveEncoder;
import io.sluice.Packet;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import java.util.List;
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
import org.openjdk.jmh.annotations.Threads;
import org.openjdk.jmh.annotations.Warmup;

/** Frames a second in all from eight encoders that share one model, beside one encoder alone. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.Throughput)
@OutputTimeUnit(TimeUnit.SECONDS)
@Fork(1)
@Warmup(iterations = 2, time = 2)
@Measurement(iterations = 5, time = 2)
@SuppressWarnings("NullAway.Init") // JMH fills the fields.
public class ManyStreamsBenchmark {
  private final Footage footage = new Footage("640x360");
  private final CodecModel model = CodecProvider.named("lite").load(List.of(), "cpu");

  /** One thread's encoder. */
  @State(Scope.Thread)
  public static class Stream {
    /** The threads that it may use for a frame; 0 leaves the default, which is every core. */
    @Param({"0", "1"})
    int threads;

    private LiveEncoder encoder;
    private long index;

    @Setup
    public void open(ManyStreamsBenchmark shared) {
      var builder =
          Encoder.builder(shared.footage.format())
              .model(shared.model)
              .bitsPerPixel(Footage.BITS_PER_PIXEL);
      encoder = (threads > 0 ? builder.threads(threads) : builder).openLive();
    }

    @TearDown
    public void close() {
      encoder.close();
    }
  }

  @TearDown
  public void close() {
    model.close();
  }

  @Benchmark
  @Threads(1)
  public Packet one(Stream stream) {
    return stream.encoder.encode(footage.frame(stream.index++));
  }

  @Benchmark
  @Threads(8)
  public Packet eight(Stream stream) {
    return one(stream);
  }
}
