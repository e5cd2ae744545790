package io.sluice.soak;

import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.EncoderBuilder;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.SyntheticClip;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Works for a long time, and prints resident memory in KiB after each tenth of the work. It runs in
 * a process of its own, whose heap is fixed and touched, so that any growth is native.
 */
public final class Soak {
  private static final VideoFormat FORMAT = VideoFormat.of(64, 48, new Ratio(30, 1));
  private static final int TENTHS = 10;

  private Soak() {}

  /** Takes {@code frames} or {@code encoders}, and how many. */
  public static void main(String[] args) throws IOException {
    int count = Integer.parseInt(args[1]);
    if (args[0].equals("frames")) {
      frames(count);
    } else {
      encoders(count);
    }
  }

  private static EncoderBuilder builder() {
    return Encoder.builder(FORMAT).bitrate(30_000).threads(2).onWarning(_ -> {});
  }

  private static void frames(int count) throws IOException {
    try (var video = VideoReader.synthetic(FORMAT, count, 1);
        var encoder = builder().openLive();
        var decoder = Decoder.builder().openLive()) {
      int done = 0;
      for (var frame : video) {
        decoder.decode(encoder.encode(frame).bytes());
        report(++done, count);
      }
    }
  }

  /** Each encoder and decoder loads its own model, and each encoder its own policy. */
  private static void encoders(int count) throws IOException {
    var frame = Frame.allocate(Arena.global(), FORMAT.width(), FORMAT.height());
    var clip = new SyntheticClip(FORMAT.width(), FORMAT.height(), 1);
    for (int done = 1; done <= count; done++) {
      var stream = new ByteArrayOutputStream();
      try (var encoder = builder().open(stream)) {
        for (int i = 0; i < 2; i++) {
          clip.render(done + i, frame);
          encoder.encode(frame);
        }
      }
      try (var decoder =
          Decoder.builder().open(new ByteArrayInputStream(stream.toByteArray()), "soak")) {
        decoder.forEach(_ -> {});
      }
      report(done, count);
    }
  }

  private static void report(int done, int count) throws IOException {
    if (done % (count / TENTHS) == 0) {
      for (var line : Files.readAllLines(Path.of("/proc/self/status"))) {
        if (line.startsWith("VmRSS:")) {
          System.out.println(line.replaceAll("\\D", ""));
        }
      }
    }
  }
}
