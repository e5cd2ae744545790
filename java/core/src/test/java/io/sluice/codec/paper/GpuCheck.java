package io.sluice.codec.paper;

import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.Distortion;
import io.sluice.codec.FrameType;
import io.sluice.tensor.Shim;
import io.sluice.testing.Seeded;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/**
 * For scripts/check-gpu: round-trips one codec on a device, compares it with the CPU, and times it.
 */
final class GpuCheck {
  private static final int COMPARED_FRAMES = 2;
  private static final int TIMED_FRAMES = 6;
  private static final double MOST_BITS_ERROR = 0.05;
  private static final Action ACTION = new Action(512, 1);

  private GpuCheck() {}

  /** Takes an architecture, a device, and the height of the timed picture. */
  static void main(String[] args) throws IOException {
    var architecture = Architecture.valueOf(args[0]);
    String device = args[1];
    int height = Integer.parseInt(args[2]);
    try (var model = load(architecture, device);
        var onCpu = load(architecture, "cpu")) {
      Trip own = roundTrip(model, 128, 64, COMPARED_FRAMES);
      Trip expected = roundTrip(onCpu, 128, 64, COMPARED_FRAMES);
      double bitsError = Math.abs((double) own.bytes() / expected.bytes() - 1);
      Trip timed = roundTrip(model, height * 16 / 9, height, TIMED_FRAMES);
      System.out.printf(
          Locale.ROOT,
          "%-8s exact; against the CPU %.1f dB and %.2f%% in bits; at %dp %.1f frames/s encoding, %.1f decoding; peak %d MB resident, %d MB on the GPU%n",
          architecture.networkName(),
          Distortion.between(expected.last(), own.last()).psnrYuv(),
          100 * bitsError,
          height,
          1e9 / timed.encodeNanos(),
          1e9 / timed.decodeNanos(),
          peakResidentKilobytes() / 1000,
          Shim.peakDeviceBytes(device) / 1_000_000);
      if (bitsError > MOST_BITS_ERROR) {
        throw new AssertionError(device + " and the CPU disagree on " + architecture);
      }
    }
  }

  /** The times are those of the quickest predicted frame. */
  private record Trip(Frame last, long bytes, long encodeNanos, long decodeNanos) {}

  private static Trip roundTrip(CodecModel model, int width, int height, int frames) {
    var format = VideoFormat.of(width, height, new Ratio(30, 1));
    int threads = Runtime.getRuntime().availableProcessors();
    Arena arena = Arena.ofAuto();
    Frame last = Frame.allocate(arena, width, height);
    long bytes = 0;
    long encodeNanos = Long.MAX_VALUE;
    long decodeNanos = Long.MAX_VALUE;
    try (var encoder = model.open(format, threads);
        var decoder = model.open(format, threads)) {
      for (int time = 0; time < frames; time++) {
        FrameType type = time == 0 ? FrameType.INTRA : FrameType.PREDICTED;
        Frame source = Seeded.picture(width, height, time, arena);
        long start = System.nanoTime();
        CodedFrame coded = encoder.encode(source, type, ACTION);
        long middle = System.nanoTime();
        MemorySegment payload =
            arena.allocate(coded.payload().byteSize()).copyFrom(coded.payload());
        decoder.decode(payload, type, ACTION).copyTo(last);
        if (time > 0) {
          decodeNanos = Math.min(decodeNanos, System.nanoTime() - middle);
          encodeNanos = Math.min(encodeNanos, middle - start);
          bytes += payload.byteSize();
        }
        if (!Arrays.equals(Seeded.bytes(last), Seeded.bytes(coded.picture()))) {
          throw new AssertionError(
              "frame " + time + " decodes to another picture than the encoder's");
        }
      }
    }
    return new Trip(last, bytes, encodeNanos, decodeNanos);
  }

  private static CodecModel load(Architecture architecture, String device) {
    if (architecture.isSlim()) {
      return CodecProvider.named(architecture.codecName()).load(List.of(), device);
    }
    try (var arena = Arena.ofConfined()) {
      return Seeded.model(Seeded.parameters(new Design(architecture, 1, false), 1, arena), device);
    }
  }

  private static long peakResidentKilobytes() throws IOException {
    return Files.readAllLines(Path.of("/proc/self/status")).stream()
        .filter(line -> line.startsWith("VmHWM:"))
        .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
        .sum();
  }
}
