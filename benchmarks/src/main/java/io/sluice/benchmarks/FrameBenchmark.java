package io.sluice.benchmarks;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.LiveDecoder;
import io.sluice.LiveEncoder;
import io.sluice.Packet;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.Preset;
import java.util.ArrayList;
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
import org.openjdk.jmh.annotations.Warmup;

/**
 * One frame through the live encoder, agent included, and one through the decoder, at GOP 32.
 * Allocation is {@code gc.alloc.rate.norm}; the packet that is returned is part of it.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.SampleTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Fork(1)
@Warmup(iterations = 2, time = 2)
@Measurement(iterations = 5, time = 2)
@SuppressWarnings("NullAway.Init") // JMH fills the fields.
public class FrameBenchmark {
  private static final int GOP = 32;

  /** A video file, or the size of a synthetic scene, which is easier than real footage. */
  @Param("1280x720")
  String clip;

  @Param Preset preset;

  @Param({"1", "2"})
  int threads;

  private final List<byte[]> packets = new ArrayList<>();
  private CodecModel model;
  private Footage footage;
  private LiveEncoder encoder;
  private LiveDecoder decoder;
  private long index;

  @Setup
  public void open() {
    footage = new Footage(clip);
    model = CodecProvider.named("lite").load(List.of(), "cpu");
    encoder =
        Encoder.builder(footage.format())
            .model(model)
            .bitsPerPixel(Footage.BITS_PER_PIXEL)
            .preset(preset)
            .threads(threads)
            .gop(GOP)
            .lossHistory(0)
            .openLive();
    while (packets.size() < 3 * GOP) {
      packets.add(encode().bytes());
    }
    decoder = Decoder.builder().model(model).threads(threads).openLive();
  }

  @TearDown
  public void close() {
    encoder.close();
    decoder.close();
    model.close();
  }

  @Benchmark
  public Packet encode() {
    return encoder.encode(footage.frame(index++));
  }

  @Benchmark
  public DecodedFrame decode() {
    int next = (int) (index++ % packets.size());
    if (next == 0) {
      // A decoder drops packets that it has seen, so each pass needs a new one.
      decoder.close();
      decoder = Decoder.builder().model(model).threads(threads).openLive();
    }
    return decoder.decode(packets.get(next)).getFirst();
  }
}
