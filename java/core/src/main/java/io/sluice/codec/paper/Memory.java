package io.sluice.codec.paper;

import io.sluice.error.Failure;
import io.sluice.video.VideoFormat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Refuses a video that a network cannot hold, before the system ends the process for it. */
final class Memory {
  private static final long MEGABYTE = 1_000_000;
  private static final double GIGABYTE = 1e9;

  /** What LibTorch takes by itself. */
  static final long LIBTORCH_BYTES = 300 * MEGABYTE;

  private Memory() {}

  /** Returns about the most that coding takes, beyond the loaded model. */
  static long estimate(Design design, VideoFormat format) {
    // A line through the peak resident memory at two sizes, over three frames on one thread.
    long pixels = format.pixels();
    long bytes =
        switch (design.architecture()) {
          case SLIM_DVC -> 35 * MEGABYTE + 365 * pixels;
          case SLIM_DCVC -> 35 * MEGABYTE + 700 * pixels;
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
              "%s needs about %.1f GB of memory at %dx%d, and %.1f GB are available; use a smaller picture or --device cuda, or on Spark raise spark.executor.memoryOverhead",
              design.architecture().codecName(),
              needed / GIGABYTE,
              format.width(),
              format.height(),
              available / GIGABYTE));
    }
  }

  /** Returns what Linux can still give, within what is left of a container's limit. */
  static long available() {
    return available(Path.of("/"));
  }

  static long available(Path root) {
    Path machine = root.resolve("proc/meminfo");
    Optional<Long> free = number(machine, "MemAvailable: +");
    long kilobytes = free.orElse(Long.MAX_VALUE >> 11) + number(machine, "SwapFree: +").orElse(0L);
    long least = kilobytes << 10;
    for (Cgroups kind : Cgroups.values()) {
      least = Math.min(least, kind.left(root));
    }
    return least;
  }

  private static Optional<String> find(Path file, String pattern) {
    try {
      return Pattern.compile("(?m)^" + pattern)
          .matcher(Files.readString(file))
          .results()
          .findFirst()
          .map(line -> line.group(1));
    } catch (IOException e) {
      // What the system does not tell sets no limit.
      return Optional.empty();
    }
  }

  private static Optional<Long> number(Path file, String label) {
    return find(file, label + "([0-9]{1,15})\\b").map(Long::valueOf);
  }

  /** The two versions of Linux's control groups. */
  private enum Cgroups {
    V1(
        "sys/fs/cgroup/memory",
        "\\d+:memory:/(.*)",
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        "total_"),
    V2("sys/fs/cgroup", "0::/(.*)", "memory.max", "memory.current", "");

    private final String mount;
    private final String membership;
    private final String limit;
    private final String usage;
    private final String prefix;

    Cgroups(String mount, String membership, String limit, String usage, String prefix) {
      this.mount = mount;
      this.membership = membership;
      this.limit = limit;
      this.usage = usage;
      this.prefix = prefix;
    }

    /** Returns the least that is left in this process's group, and in those that hold it. */
    long left(Path root) {
      Path top = root.resolve(mount);
      Path own =
          top.resolve(find(root.resolve("proc/self/cgroup"), membership).orElse("")).normalize();
      long least = leftIn(top);
      for (Path group = own; group != null && group.startsWith(top); group = group.getParent()) {
        least = Math.min(least, leftIn(group));
      }
      return least;
    }

    private long leftIn(Path group) {
      // The page cache counts as used, but gives way.
      long cached =
          Stream.of("active_file ", "inactive_file ")
              .mapToLong(label -> number(group.resolve("memory.stat"), prefix + label).orElse(0L))
              .sum();
      long used = Math.max(number(group.resolve(usage), "").orElse(0L) - cached, 0);
      return number(group.resolve(limit), "")
          .map(most -> Math.max(most - used, 0))
          .orElse(Long.MAX_VALUE);
    }
  }
}
