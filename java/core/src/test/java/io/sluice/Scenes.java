package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.codec.Action;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.testing.DeflateModel;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntBinaryOperator;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Tiny videos, and the round trips that the tests of encoders and decoders share. */
final class Scenes {
  static final int WIDTH = 64;
  static final int HEIGHT = 48;
  static final VideoFormat FORMAT = VideoFormat.of(WIDTH, HEIGHT, new Ratio(30, 1));

  private Scenes() {}

  /** A stream, what the encoder said of each frame, and a digest of each picture. */
  record Recording(MemorySegment stream, List<EncodedFrame> frames, List<Integer> pictures) {
    byte[] bytes() {
      return stream.toArray(ValueLayout.JAVA_BYTE);
    }

    int offsetOf(int frame) {
      return frames.subList(0, frame).stream().mapToInt(EncodedFrame::bytes).sum();
    }
  }

  /** A digest of each decoded picture, the numbers of those concealed, and the damage. */
  record Playback(List<Integer> pictures, List<Long> concealed, List<Damage> damage) {}

  /** Asks for one lambda whatever happens, and keeps what it is told. */
  static class Stubborn implements RateController {
    final List<Outcome> outcomes = new ArrayList<>();
    private final double lambda;

    Stubborn(double lambda) {
      this.lambda = lambda;
    }

    @Override
    public Action plan(Observation observation) {
      return new Action(lambda, 1);
    }

    @Override
    public void observe(Outcome outcome) {
      outcomes.add(outcome);
    }
  }

  static Frame waves(int index) {
    return paint(
        (x, y) -> (int) (128 + 70 * Math.sin((x + 1.3 * index) / 5) * Math.cos((y - index) / 7.0)));
  }

  static Frame noise(int seed) {
    var random = new SplittableRandom(seed);
    return paint((_, _) -> random.nextInt(256));
  }

  /** Returns a frame on the heap with this luma and grey chroma. */
  static Frame paint(IntBinaryOperator luma) {
    byte[] samples = new byte[(int) Frame.byteSize(WIDTH, HEIGHT)];
    Arrays.fill(samples, (byte) 128);
    for (int i = 0; i < WIDTH * HEIGHT; i++) {
      samples[i] = (byte) luma.applyAsInt(i % WIDTH, i / WIDTH);
    }
    return Frame.packed(MemorySegment.ofArray(samples), WIDTH, HEIGHT);
  }

  static int digest(Frame picture) {
    byte[] samples = new byte[(int) Frame.byteSize(picture.width(), picture.height())];
    picture.copyTo(Frame.packed(MemorySegment.ofArray(samples), picture.width(), picture.height()));
    return Arrays.hashCode(samples);
  }

  static EncoderBuilder encoder() {
    return Encoder.builder(FORMAT).model(new DeflateModel()).onWarning(_ -> {});
  }

  static DecoderBuilder decoder() {
    return Decoder.builder().model(new DeflateModel());
  }

  static Recording record(EncoderBuilder settings, int count, IntFunction<Frame> scene) {
    var output = new ByteArrayOutputStream();
    var frames = new ArrayList<EncodedFrame>();
    var pictures = new ArrayList<Integer>();
    try (var encoder = settings.open(output)) {
      for (int i = 0; i < count; i++) {
        frames.add(encoder.encode(scene.apply(i)));
        pictures.add(digest(frames.getLast().picture()));
      }
    }
    return new Recording(MemorySegment.ofArray(output.toByteArray()), frames, pictures);
  }

  /** Records as {@link #record} does, but lets the encoder hold frames back. */
  static Recording submit(EncoderBuilder settings, int count, IntFunction<Frame> scene) {
    var output = new ByteArrayOutputStream();
    var frames = new ArrayList<EncodedFrame>();
    var pictures = new ArrayList<Integer>();
    settings.onFrame(
        frame -> {
          frames.add(frame);
          pictures.add(digest(frame.picture()));
        });
    try (var encoder = settings.open(output)) {
      IntStream.range(0, count).mapToObj(scene).forEach(encoder::submit);
    }
    return new Recording(MemorySegment.ofArray(output.toByteArray()), frames, pictures);
  }

  static Playback play(byte[] stream) {
    return play(decoder(), stream);
  }

  static Playback play(DecoderBuilder settings, byte[] stream) {
    var pictures = new ArrayList<Integer>();
    var concealed = new ArrayList<Long>();
    try (var decoder = settings.open(new ByteArrayInputStream(stream), "clip.sluice")) {
      for (DecodedFrame frame : decoder) {
        pictures.add(digest(frame.picture()));
        if (frame.concealed()) {
          concealed.add(frame.index());
        }
      }
      return new Playback(pictures, concealed, decoder.damage());
    }
  }

  /** Replays the stream's own packet sizes through a buffer. */
  static void assertFits(Recording recording, double maxrate, double bufsize) {
    var offsets = new ArrayList<Long>();
    StreamInfo.read(new ByteArrayInputStream(recording.bytes()), "", p -> offsets.add(p.offset()));
    offsets.add(recording.stream().byteSize());
    double fullness = 0.9 * bufsize;
    for (int i = 0; i + 1 < offsets.size(); i++) {
      fullness -= 8 * (offsets.get(i + 1) - offsets.get(i));
      assertThat(fullness).as("after frame %d", i).isNotNegative();
      fullness = Math.min(fullness + maxrate / 30, bufsize);
    }
  }
}
