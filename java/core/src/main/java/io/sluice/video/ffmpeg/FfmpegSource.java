package io.sluice.video.ffmpeg;

import io.sluice.io.BadVideoException;
import io.sluice.video.Frame;
import io.sluice.video.FrameSource;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import io.sluice.video.ffmpeg.PictureLog.Picture;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Any container, from a file or a pipe. ffmpeg decodes it, and the frames keep time here. */
public final class FfmpegSource implements FrameSource {
  private final Container container;
  private final Probe probe;
  private final Consumer<String> notices;
  private final long endFrame;
  private final VideoFormat format;
  private final VideoTags tags;
  private final Pacing pacing;
  private final FfmpegPictures pictures;
  private final Frame held;
  private final List<String> foretold = new ArrayList<>();

  private OptionalLong frameCount = OptionalLong.empty();
  private @Nullable Picture due;
  private @Nullable Picture last;
  private long repeats;
  private long delivered;
  private boolean ended;

  private FfmpegSource(
      Container container, Probe probe, ReadOptions options, Consumer<String> notices)
      throws IOException {
    this.container = container;
    this.probe = probe;
    this.notices = notices;
    endFrame = options.endFrame();
    var conversion = Conversion.of(container, probe);
    conversion.explain(notices);
    probe.explain(notices);
    tags = conversion.tags();
    var timing = container instanceof StoredContainer ? planFile(options) : planPipe(options);
    pacing = new Pacing(timing);
    format = conversion.format(timing.frameRate());
    byte[] samples = new byte[(int) Frame.byteSize(format.width(), format.height())];
    held = Frame.packed(MemorySegment.ofArray(samples), format.width(), format.height());
    pictures = new FfmpegPictures(container, conversion, format, notices);
  }

  /**
   * Opens a container, which is closed with the source or on failure.
   *
   * @param advice is added to the message if the bytes are no container at all
   */
  public static FfmpegSource open(
      Container container, ReadOptions options, Consumer<String> notices, String advice)
      throws IOException {
    try {
      Probe probe;
      try {
        probe = Probe.of(container);
      } catch (BadVideoException e) {
        throw new BadVideoException(e.getMessage() + advice, e);
      }
      return new FfmpegSource(container, probe, options, notices);
    } catch (IOException | RuntimeException e) {
      container.close();
      throw e;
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
  public boolean read(Frame target) throws IOException {
    while (repeats == 0 && due == null && !ended) {
      advance();
    }
    if (repeats > 0) {
      repeats--;
    } else if (due != null) {
      pictures.read(due, delivered, held);
      due = null;
    } else {
      return false;
    }
    held.copyTo(target);
    if (++delivered == endFrame && frameCount.isEmpty()) {
      explainPacing();
    }
    return true;
  }

  @Override
  public void close() throws IOException {
    try (container) {
      pictures.close();
    }
  }

  private Timing planPipe(ReadOptions options) {
    var nominal = probe.nominalRate();
    return options
        .frameRate()
        .map(Timing::eachOnce)
        .orElseGet(() -> Timing.stated(nominal, probe.averageRate(), probe.longestHold()));
  }

  /** Chooses the rate, counts the frames, and finds a cut before any work is spent. */
  private Timing planFile(ReadOptions options) throws IOException {
    double[] stamps = probe.stamps(tags.isInterlaced());
    var nominal = probe.nominalRate();
    var timing =
        options
            .frameRate()
            .map(Timing::eachOnce)
            .orElseGet(
                () ->
                    Timing.fit(stamps, nominal, probe.averageRate(), probe.longestHold(), notices));
    var rehearsal = new Pacing(timing);
    Arrays.stream(stamps).forEach(rehearsal::next);
    rehearsal.end(probe.packets().lastSeconds());
    if (endFrame >= rehearsal.frames()) {
      judge(probe.truncation(), rehearsal.frames());
    }
    frameCount = rehearsal.frames() > 0 ? OptionalLong.of(rehearsal.frames()) : frameCount;
    foretold.addAll(rehearsal.notices());
    foretold.forEach(notices);
    return timing;
  }

  private void advance() throws IOException {
    Picture picture = pictures.next().orElse(null);
    if (picture == null) {
      finish();
      return;
    }
    last = picture;
    long wait = pacing.next(picture.stamp());
    if (wait < 0) {
      // It is not shown now, but it is what stays on the screen if a hold follows.
      pictures.read(picture, delivered, held);
    } else {
      repeats = wait;
      due = picture;
    }
  }

  private void finish() throws IOException {
    ended = true;
    var logged = Truncation.inLog(probe.demuxer(), pictures.finish());
    if (container instanceof StoredContainer) {
      repeats = pacing.end(probe.packets().lastSeconds());
    } else if (last != null) {
      double end = last.stamp() + (Double.isNaN(last.seconds()) ? 0 : last.seconds());
      judge(Truncation.either(logged, probe.truncationAt(end)), delivered);
      repeats = pacing.end(last.seconds());
    }
    if (!pictures.complaint().isEmpty()) {
      notices.accept(
          "it is damaged or cut, and ffmpeg concealed what it could: " + pictures.complaint());
    }
    explainPacing();
    if (frameCount.isPresent() && pacing.frames() < frameCount.getAsLong()) {
      notices.accept(
          "ffmpeg could decode "
              + pacing.frames()
              + " of its "
              + frameCount.getAsLong()
              + " frames");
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

  private void explainPacing() {
    for (var line : pacing.notices()) {
      if (!foretold.contains(line)) {
        foretold.add(line);
        notices.accept(line);
      }
    }
  }
}
