package io.sluice.benchmarks;

import io.sluice.entropy.RangeDecoder;
import io.sluice.entropy.RangeEncoder;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** The range coder's time for one binary decision, each with a probability of its own. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(1)
@Warmup(iterations = 2, time = 2)
@Measurement(iterations = 5, time = 2)
@OperationsPerInvocation(EntropyBenchmark.DECISIONS)
public class EntropyBenchmark {
  static final int DECISIONS = 1 << 16;

  private final int[] probabilities = new int[DECISIONS];
  private final boolean[] bits = new boolean[DECISIONS];
  private final RangeEncoder encoder = new RangeEncoder();
  private MemorySegment message = MemorySegment.NULL;

  @Setup
  public void draw() {
    var random = new SplittableRandom(1);
    for (int i = 0; i < DECISIONS; i++) {
      probabilities[i] = random.nextInt(256, RangeEncoder.TOTAL / 2);
      bits[i] = random.nextInt(RangeEncoder.TOTAL) < probabilities[i];
    }
    MemorySegment coded = encode();
    message = Arena.ofAuto().allocate(coded.byteSize()).copyFrom(coded);
  }

  @Benchmark
  public MemorySegment encode() {
    for (int i = 0; i < DECISIONS; i++) {
      encoder.encodeBit(bits[i], probabilities[i]);
    }
    return encoder.finish();
  }

  @Benchmark
  public int decode() {
    var decoder = new RangeDecoder(message);
    int ones = 0;
    for (int probability : probabilities) {
      ones += decoder.decodeBit(probability) ? 1 : 0;
    }
    return ones;
  }
}
