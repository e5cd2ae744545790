package io.sluice.benchmarks;

import io.sluice.bindings.sluice_h;
import io.sluice.tensor.Shim;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * The cost of crossing to C++: a bare call, and LibTorch summing a 720p plane of floats where it
 * lies, beside the same after a copy from the heap, which is what an array costs under JNI.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(1)
@Warmup(iterations = 2, time = 2)
@Measurement(iterations = 5, time = 2)
public class CrossingBenchmark {
  private static final int COUNT = 1280 * 720;

  private final float[] onHeap = new float[COUNT];
  private final MemorySegment shared = Arena.ofAuto().allocate(ValueLayout.JAVA_FLOAT, COUNT);
  private final MemorySegment sum = Arena.ofAuto().allocate(ValueLayout.JAVA_FLOAT);

  @Setup
  public void load() {
    Shim.setThreads(1);
  }

  @Benchmark
  public long downcall() {
    return sluice_h.sluice_version().address();
  }

  @Benchmark
  public float zeroCopy() {
    Shim.check(sluice_h.sluice_sum(shared, COUNT, sum));
    return sum.get(ValueLayout.JAVA_FLOAT, 0);
  }

  @Benchmark
  public float copying() {
    MemorySegment.copy(onHeap, 0, shared, ValueLayout.JAVA_FLOAT, 0, COUNT);
    return zeroCopy();
  }
}
