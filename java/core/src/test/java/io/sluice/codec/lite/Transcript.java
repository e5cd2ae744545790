package io.sluice.codec.lite;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.sluice.codec.Action;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.FramePlan;
import io.sluice.codec.LambdaRange;
import io.sluice.tensor.TensorFile;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.io.ByteArrayOutputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;

/**
 * A model that writes down what it decodes, for {@code native/lite/stress/replay.cpp} to repeat on
 * another processor. Numbers have 64 bits, the low byte first, and arrays follow their length.
 */
final class Transcript implements CodecModel {
  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
  private final TensorFile weights;
  private final LiteModel model;

  Transcript(TensorFile weights, String kernelPath) {
    this.weights = weights;
    model = new LiteModel(weights, kernelPath);
  }

  byte[] bytes() {
    return bytes.toByteArray();
  }

  @Override
  public String name() {
    return model.name();
  }

  @Override
  public long hash() {
    return model.hash();
  }

  @Override
  public LambdaRange lambdaRange() {
    return model.lambdaRange();
  }

  @Override
  public int maxDepth() {
    return model.maxDepth();
  }

  @Override
  public int maxBframes() {
    return model.maxBframes();
  }

  @Override
  public Codec open(VideoFormat format, int threads) {
    put(weights.version(), format.depth(), format.width(), format.height());
    Arrays.stream(LiteWeights.Part.values()).forEach(part -> put(part.in(weights)));
    Codec codec = model.open(format, threads);
    return (Codec)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {Codec.class},
            (_, method, arguments) -> {
              Object result = method.invoke(codec, arguments);
              if (method.getName().equals("decode")) {
                MemorySegment picture = Arena.ofAuto().allocate(Frame.byteSize(format));
                ((Frame) arguments[3]).copyTo(Frame.packed(picture, format));
                put((FramePlan) arguments[1], (Action) arguments[2]);
                put((MemorySegment) arguments[0]);
                put(picture);
              }
              return result;
            });
  }

  @Override
  public void close() {
    model.close();
  }

  private void put(FramePlan plan, Action action) {
    List<Long> sides = plan.layer() > 0 ? plan.references() : List.of(0L, 0L);
    put(
        plan.number(),
        sides.getFirst(),
        sides.getLast(),
        plan.references().isEmpty() ? 1 : 0,
        plan.layer(),
        plan.referenced() ? 1 : 0,
        action.lambdaIndex(),
        action.scalePercent());
  }

  private void put(MemorySegment array) {
    put(array.byteSize());
    bytes.writeBytes(array.toArray(JAVA_BYTE));
  }

  private void put(long... numbers) {
    for (long number : numbers) {
      bytes.writeBytes(
          ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN).putLong(number).array());
    }
  }
}
