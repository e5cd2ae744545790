package io.sluice.video.ffmpeg;

import io.sluice.io.BadVideoException;
import io.sluice.io.Ffmpeg;
import io.sluice.io.Notices;
import io.sluice.matroska.OtherTracks;
import io.sluice.video.Frame;
import io.sluice.video.FrameClock;
import io.sluice.video.FrameSource;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Any container, from a file or a pipe. ffmpeg decodes it, and every frame keeps its time. */
public final class FfmpegSource implements FrameSource {
  private final Container container;
  private final Probe probe;
  private final ReadOptions options;
  private final Consumer<String> notices;
  private final Deque<Closeable> opened;
  private final VideoFormat format;
  private final Timing timing;
  private final Optional<Excerpt> foreseen;
  private final RawPictures pictures;
  private final Optional<Changes> changes;
  private final ContainerTracks others;

  // Times are counted from the container's start, and frames are given them from the origin on.
  private final long originMicros;
  private final long skippedMicros;
  private final long limitMicros;
  private @Nullable Frame first;
  private long firstMicros;
  private long delivered;
  private boolean finished;
  private volatile boolean ranOut;

  private FfmpegSource(
      Container container,
      Probe probe,
      ReadOptions options,
      Consumer<String> notices,
      Deque<Closeable> opened)
      throws IOException {
    this.container = container;
    this.probe = probe;
    this.options = options;
    this.notices = notices;
    this.opened = opened;
    var conversion = new Conversion(container, probe, Ffmpeg.version());
    List<Fields> sides = keptStreams();
    double[] stamps = probe.stamps(conversion.upright().tags().isInterlaced());
    timing = timingOf(conversion, stamps);
    format = options.applyTo(conversion.upright().withFrameRate(timing.frameRate()));
    conversion.explain(format, notices);
    probe.explain(notices);
    if (options.frameRate().isPresent() && !sides.isEmpty()) {
      notices.accept("--fps changes the video's pace, and not that of its other tracks");
    }

    // The video may start after its sound, but never before the container does.
    double zero =
        sides.isEmpty() || Double.isNaN(probe.start()) ? Double.NaN : Math.max(probe.start(), 0);
    foreseen =
        container instanceof StoredContainer
            ? Optional.of(new Excerpt(stamps, probe.packets().lastSeconds(), timing, zero, options))
            : Optional.empty();
    if (foreseen.filter(Excerpt::reachesEnd).isPresent()) {
      judge(probe.truncation(), stamps.length);
    }
    Optional<Excerpt> sought =
        foreseen.filter(
            excerpt -> excerpt.canSeek() && probe.demuxer().matches("mov.*|matroska.*"));
    List<String> seek = sought.map(Excerpt::seekOptions).orElse(List.of());
    var copied =
        Optional.of(sides)
            .filter(streams -> !streams.isEmpty())
            .map(
                streams ->
                    new CopiedTracks(
                        container, streams, sought.map(Excerpt::trackOptions).orElse(List.of())));
    var clock = new ContainerClock(timing, seek.isEmpty() ? zero : sought.orElseThrow().zero());
    pictures = new RawPictures(container, conversion, seek, format, clock);
    opened.push(pictures);
    changes =
        Changes.canHappenIn(probe)
            ? Optional.of(
                new Changes(
                    container, probe, foreseen.map(Excerpt::packets).orElse(Long.MAX_VALUE)))
            : Optional.empty();
    changes.ifPresent(opened::push);
    if (copied.isPresent()) {
      opened.push(copied.get());
      if (container instanceof PipedContainer) {
        copied.get().start(notices);
      }
    }
    container.release();

    long start = moveToStart();
    limitMicros =
        options.durationMicros() == Long.MAX_VALUE
            ? Long.MAX_VALUE
            : start + options.durationMicros();
    for (long skipped = 0; skipped < options.firstFrame(); skipped++) {
      hold("frame " + options.firstFrame());
    }
    originMicros = options.firstFrame() > 0 ? firstMicros : start;
    skippedMicros = originMicros - start;
    long length =
        options.durationMicros() < Long.MAX_VALUE || options.maxFrames() < Long.MAX_VALUE
            ? endMicros().orElse(options.durationMicros())
            : Long.MAX_VALUE;
    others =
        new ContainerTracks(
            copied,
            foreseen.map(Excerpt::reachesEnd),
            probe.contents().excerpt(originMicros + Math.round(1e6 * clock.zero()), length),
            stamp -> clock.microsOf(stamp) - originMicros,
            () ->
                ranOut || foreseen.filter(Excerpt::reachesEnd).isPresent()
                    ? limitMicros - originMicros
                    : 0,
            notices);
  }

  /**
   * Opens a container, which is closed with the source or on failure.
   *
   * @param advice is added to the message if the bytes are no container at all
   */
  public static FfmpegSource open(
      Container container, ReadOptions options, Consumer<String> notices, String advice)
      throws IOException {
    var opened = new ArrayDeque<Closeable>(List.of(container));
    try {
      Probe probe;
      try {
        probe = Probe.of(container, options.track());
      } catch (BadVideoException e) {
        throw new BadVideoException(e.getMessage() + advice, e);
      }
      return new FfmpegSource(container, probe, options, notices, opened);
    } catch (IOException | RuntimeException e) {
      closeAll(opened);
      throw e;
    }
  }

  @Override
  public VideoFormat format() {
    return format;
  }

  @Override
  public OptionalLong frameCount() {
    long most = foreseen.map(Excerpt::frames).orElse(options.maxFrames());
    return most > 0 && most < Long.MAX_VALUE ? OptionalLong.of(most) : OptionalLong.empty();
  }

  @Override
  public OptionalLong endMicros() {
    return foreseen.stream()
        .mapToLong(excerpt -> excerpt.endMicros() - originMicros)
        .filter(end -> end > 0)
        .findAny();
  }

  @Override
  public long skippedMicros() {
    return skippedMicros;
  }

  @Override
  public boolean hasOtherTracks() {
    return others.hasTracks();
  }

  @Override
  public OtherTracks otherTracks() {
    return others;
  }

  @Override
  public @Nullable Frame read(Frame target) throws IOException {
    long micros;
    if (first != null) {
      first.copyTo(target);
      first = null;
      micros = firstMicros;
    } else if (delivered < options.maxFrames()
        && pictures.nextMicros().orElse(limitMicros) < limitMicros - Excerpt.ROUNDING_MICROS) {
      micros = pictures.read(target);
    } else {
      finish();
      return null;
    }
    delivered++;
    return target.at(FrameClock.duration(Math.max(micros - originMicros, 0)));
  }

  @Override
  public void close() throws IOException {
    closeAll(opened);
  }

  /**
   * Holds the frame that is on the screen at the start that is asked for, and returns that start.
   */
  private long moveToStart() throws IOException {
    hold("");
    long start = options.startMicros();
    long latest = start + timing.halfFrameMicros();
    while (start > 0 && pictures.nextMicros().orElse(Long.MAX_VALUE) <= latest) {
      hold("");
    }
    if (start > 0
        && pictures.nextMicros().isEmpty()
        && start
            >= foreseen
                .map(Excerpt::endMicros)
                .orElse(firstMicros + 2 * timing.halfFrameMicros())) {
      throw new BadVideoException(
          String.format(Locale.ROOT, "it ends before %.3f s", (double) start / 1e6));
    }
    return start > 0 && Math.abs(firstMicros - start) <= timing.halfFrameMicros()
        ? firstMicros
        : start;
  }

  private void hold(String wanted) throws IOException {
    if (pictures.nextMicros().isEmpty()) {
      finish();
      throw new BadVideoException(
          wanted.isEmpty() ? Notices.NO_FRAMES : "it ends before " + wanted);
    }
    first = first == null ? Frame.allocate(Arena.ofAuto(), format) : first;
    firstMicros = pictures.read(first);
  }

  private void finish() throws IOException {
    if (finished) {
      return;
    }
    finished = true;
    if (delivered < options.maxFrames() && pictures.nextMicros().isEmpty()) {
      ranOut = true;
      var logged = Truncation.inLog(probe.demuxer(), pictures.finish());
      if (container instanceof PipedContainer) {
        judge(
            Truncation.either(logged, probe.truncationAt(pictures.lastStamp() + timing.step())),
            pictures.count());
      }
    }
    pictures.close();
    container.stop();
    if (!pictures.complaint().isEmpty()) {
      notices.accept(
          "it is damaged or cut, and ffmpeg concealed what it could: " + pictures.complaint());
    }
    pictures.clock().notice().ifPresent(notices);
    long from = foreseen.map(Excerpt::first).orElse(pictures.count() - delivered);
    if (changes.isPresent()) {
      changes.get().explain(from, from + delivered, notices);
    }
  }

  private void judge(Optional<Truncation> found, long frames) throws IOException {
    var cut = Truncation.either(found, Truncation.inFraming(probe.demuxer(), container.ends()));
    if (cut.isEmpty()) {
      return;
    }
    long whole = Math.max(0, frames - 1);
    var where = " cut off near frame " + whole + ": " + cut.get().sign();
    if (cut.get().certain()) {
      throw new BadVideoException("it is" + where + BadVideoException.wayOut(whole));
    }
    notices.accept("it seems to be" + where);
  }

  private static void closeAll(Deque<Closeable> opened) throws IOException {
    Closeable next = opened.poll();
    if (next != null) {
      try {
        next.close();
      } finally {
        closeAll(opened);
      }
    }
  }

  private List<Fields> keptStreams() {
    return Stream.of("audio", "subtitle")
        .skip(options.keepsAudio() ? 0 : 1)
        .flatMap(kind -> probe.streamsOf(kind).stream())
        .sorted(Comparator.comparing(stream -> stream.number("index")))
        .toList();
  }

  private Timing timingOf(Conversion conversion, double[] stamps) {
    if (options.frameRate().isPresent()) {
      return Timing.eachOnce(options.frameRate().get());
    }
    Optional<Ratio> nominal = conversion.filmRate().or(probe::nominalRate);
    return container instanceof StoredContainer && conversion.filmRate().isEmpty()
        ? Timing.fit(stamps, nominal, probe.averageRate(), probe.longestHold())
        : Timing.stated(nominal, probe.averageRate(), probe.longestHold());
  }
}
