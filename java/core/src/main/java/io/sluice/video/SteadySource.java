package io.sluice.video;

import io.sluice.io.BadVideoException;
import io.sluice.io.Notices;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The part of a {@link PictureSource} that some options ask for, at their size and rate. */
public final class SteadySource implements FrameSource {
  private final PictureSource pictures;
  private final VideoFormat format;
  private final OptionalLong frameCount;
  private final long skippedMicros;
  private final @Nullable Frame unscaled;
  private long left;

  /** Takes over the pictures, and moves to the first that is wanted. */
  public SteadySource(PictureSource pictures, ReadOptions options) throws IOException {
    this.pictures = pictures;
    VideoFormat stored = pictures.format();
    format = options.applyTo(stored);
    unscaled =
        stored.pixels() == format.pixels() && stored.width() == format.width()
            ? null
            : Frame.allocate(Arena.ofAuto(), stored);
    if (options.track().orElse(0) > 0) {
      throw new BadVideoException("it has one video track, so --track can only be 0");
    }
    double rate = format.frameRate().value() / 1e6;
    long start = Math.round((double) options.startMicros() * rate);
    long first = start + Math.min(options.firstFrame(), Long.MAX_VALUE - start);
    long lasting = Math.max(1, (long) Math.ceil((double) options.durationMicros() * rate - 0.02));
    left = Math.min(options.maxFrames(), lasting - options.firstFrame());
    boolean limited =
        options.maxFrames() < Long.MAX_VALUE || options.durationMicros() < Long.MAX_VALUE;
    long end = limited ? first + Math.min(left, Long.MAX_VALUE - first) : Long.MAX_VALUE;
    long count = pictures.count(first, end).orElse(Long.MAX_VALUE);
    if (count <= first) {
      throw new BadVideoException(count == 0 ? Notices.NO_FRAMES : "it ends before frame " + first);
    }
    frameCount =
        Math.min(count, end) == Long.MAX_VALUE
            ? OptionalLong.empty()
            : OptionalLong.of(Math.min(count, end) - first);
    skippedMicros = FrameClock.micros(options.firstFrame(), format.frameRate());
    if (first > 0) {
      pictures.skip(first);
    }
  }

  @Override
  public VideoFormat format() {
    return format;
  }

  @Override
  public OptionalLong frameCount() {
    return frameCount;
  }

  @Override
  public long skippedMicros() {
    return skippedMicros;
  }

  @Override
  public @Nullable Frame read(Frame target) throws IOException {
    if (left-- <= 0 || !pictures.read(unscaled == null ? target : unscaled)) {
      return null;
    }
    if (unscaled != null) {
      Scaler.stretch(unscaled, target, format.tags().isInterlaced());
    }
    return target;
  }

  @Override
  public void close() throws IOException {
    pictures.close();
  }
}
