package io.sluice.video.ffmpeg;

import io.sluice.io.Failures;
import io.sluice.matroska.Block;
import io.sluice.matroska.Contents;
import io.sluice.matroska.MatroskaWriter;
import io.sluice.matroska.OtherTracks;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.function.DoubleToLongFunction;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A container's other tracks, on the clock of its frames. A file's are copied when first asked for.
 */
final class ContainerTracks implements OtherTracks {
  private final Optional<CopiedTracks> copied;
  private final Optional<Boolean> toTheEnd;
  private final Contents labels;
  private final DoubleToLongFunction times;
  private final LongSupplier limit;
  private final Consumer<String> notices;
  private final Map<Integer, Long> lastMicros = new HashMap<>();

  private @Nullable Block waiting;

  /**
   * Joins the parts.
   *
   * @param toTheEnd whether the video is read to its end, if that is known beforehand
   * @param labels the chapters and titles
   * @param times from a timestamp to its time, as far as the video has shown that
   * @param limit gives the time up to which all is wanted, whenever the video ends; or 0
   */
  ContainerTracks(
      Optional<CopiedTracks> copied,
      Optional<Boolean> toTheEnd,
      Contents labels,
      DoubleToLongFunction times,
      LongSupplier limit,
      Consumer<String> notices) {
    this.copied = copied;
    this.toTheEnd = toTheEnd;
    this.labels = labels;
    this.times = times;
    this.limit = limit;
    this.notices = notices;
  }

  boolean hasTracks() {
    return copied.isPresent();
  }

  @Override
  public Contents contents() {
    if (copied.isEmpty()) {
      return labels;
    }
    try {
      copied.get().start(notices);
    } catch (IOException e) {
      throw Failures.reading("the video's other tracks", e);
    }
    Contents tracks = copied.get().contents();
    return new Contents(
        tracks.tracks(),
        labels.chapters(),
        labels.tags(),
        labels.videoLabels(),
        tracks.attachments());
  }

  @Override
  public OptionalLong startMicros() {
    return OptionalLong.of(0);
  }

  @Override
  public @Nullable Block next(long micros) throws IOException {
    if (waiting == null && copied.isPresent()) {
      waiting = copied.get().next();
    }
    Block block = waiting;
    long time = block == null ? 0 : times.applyAsLong(Stamps.of(block.micros()));
    if (block == null || time > micros) {
      return null;
    }
    // A timestamp on a clock that the video never had says nothing.
    long last = lastMicros.getOrDefault(block.track(), time);
    time = time - last > 1e11 ? last : time;
    lastMicros.put(block.track(), time);
    waiting = null;
    return block.at(time);
  }

  @Override
  public @Nullable Block nextOfRest(long endMicros) throws IOException {
    if (copied.isPresent()) {
      copied.get().finish();
    }
    return next(Math.max(endMicros, limit.getAsLong()) - 1);
  }

  @Override
  public OptionalLong bytes(long endMicros) throws IOException {
    long bytes = 0;
    if (!contents().tracks().isEmpty()) {
      if (toTheEnd.isEmpty()) {
        return OptionalLong.empty();
      }
      CopiedTracks all = copied.orElseThrow();
      for (Block block = all.next(); block != null; block = all.next()) {
        long time = times.applyAsLong(Stamps.of(block.micros()));
        boolean kept =
            time + block.durationMicros() >= -MatroskaWriter.PREROLL_MICROS
                && (time < endMicros || toTheEnd.get());
        bytes += kept ? block.storedBytes() : 0;
      }
      all.rewind();
    }
    return OptionalLong.of(bytes);
  }
}
