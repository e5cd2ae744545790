package io.sluice.codec.paper;

import io.sluice.error.Failure;
import io.sluice.video.VideoFormat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Refuses a video that a network cannot hold, before the system ends the process for it. */
final class Memory {
  private static final long MEGABYTE = 1_000_000;
  private static final double GIGABYTE = 1e9;

  private Memory() {}

  /** Returns about the most that coding takes, beyond the loaded model. */
  static long estimate(Design design, VideoFormat format) {
    // A line through the peak resident memory at two sizes, over three frames on one thread.
    long pixels = format.pixels();
    long bytes =
        switch (design.architecture()) {
          case SLIM_DVC -> 35 * MEGABYTE + 365 * pixels;
          case DVC -> 145 * MEGABYTE + 1030 * pixels;
          case DCVC -> 270 * MEGABYTE + 1755 * pixels;
          case DCVC_DC -> 255 * MEGABYTE + 5360 * pixels;
          case DCVC_RT -> 290 * MEGABYTE + 495 * pixels;
        };
    // A quarter of the width took half as much.
    return (long) (bytes / Math.sqrt(design.narrowing()));
  }

  static void require(Design design, VideoFormat format, long available) {
    long needed = estimate(design, format);
    if (needed > available) {
      throw Failure.of(
          String.format(
              Locale.ROOT,
              "%s needs about %.1f GB of memory at %dx%d, and %.1f GB are available; use a smaller picture, or --device cuda",
              design.architecture().codecName(),
              needed / GIGABYTE,
              format.width(),
              format.height(),
              available / GIGABYTE));
    }
  }

  /** Returns what Linux can still give, within the limit of a container. */
  static long available() {
    return available(Path.of("/"));
  }

  static long available(Path root) {
    Path machine = root.resolve("proc/meminfo");
    OptionalLong free = number(machine, "MemAvailable: +");
    long kilobytes = free.orElse(Long.MAX_VALUE >> 11) + number(machine, "SwapFree: +").orElse(0);
    return Stream.of("memory.max", "memory/memory.limit_in_bytes")
        .flatMapToLong(file -> number(root.resolve("sys/fs/cgroup").resolve(file), "").stream())
        .reduce(kilobytes << 10, Math::min);
  }

  private static OptionalLong number(Path file, String label) {
    try {
      Matcher line =
          Pattern.compile("(?m)^" + label + "([0-9]{1,15})\\b").matcher(Files.readString(file));
      return line.find() ? OptionalLong.of(Long.parseLong(line.group(1))) : OptionalLong.empty();
    } catch (IOException e) {
      // What the system does not tell sets no limit.
      return OptionalLong.empty();
    }
  }
}
