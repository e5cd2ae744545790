package io.sluice.video.ffmpeg;

import io.sluice.io.Ffmpeg;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds where a video's size, shape, colour or field order changes. ffprobe decodes its key frames,
 * at which alone that happens, while the video is being read.
 */
final class Changes implements Closeable {
  private static final int MAX_NOTICES = 20;
  private static final int MAX_KEYS = 64;
  private static final String ENTRIES =
      "packet=pts,flags:frame=pts,width,height,sample_aspect_ratio,color_range,color_space,color_primaries,color_transfer,interlaced_frame,top_field_first";

  private final Ffmpeg run;
  private final Thread thread;
  private final List<Change> found = new ArrayList<>();
  // The key frames that have gone into the decoder, and have not come out.
  private final Deque<Key> keys = new ArrayDeque<>();
  private long packets;
  private Fields first = Fields.NONE;
  private Fields last = Fields.NONE;

  private record Key(String pts, long frame) {}

  private record Change(long frame, String what) {}

  /** Starts to look through so many packets. */
  Changes(Container container, Probe probe, long most) throws IOException {
    var options =
        List.of(
            "-flags",
            "low_delay",
            "-skip_frame",
            "nokey",
            "-select_streams",
            probe.video().text("index"),
            "-read_intervals",
            "%+#" + Math.min(most, Integer.MAX_VALUE),
            "-show_entries",
            ENTRIES,
            "-of",
            "json=c=1");
    run = container.follow("ffprobe", options, List.of(), _ -> {});
    thread =
        Thread.ofPlatform()
            .daemon()
            .name("sluice-ffprobe")
            .start(() -> Fields.read(run, (_, fields) -> take(fields)));
  }

  /** Tells whether a codec's pictures can change, and few enough of them are key frames. */
  static boolean canHappenIn(Probe probe) {
    return probe
        .video()
        .text("codec_name")
        .matches("h26[34]|hevc|vvc|mpeg[124](video)?|vp[89]|av1|flv1|vc1");
  }

  /** Waits for the end, and names the changes after one frame and before another. */
  void explain(long from, long to, Consumer<String> notices) throws InterruptedIOException {
    try {
      thread.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting for ffprobe");
    }
    found.stream()
        .filter(change -> change.frame > from && change.frame < to)
        .forEach(change -> notices.accept("at frame " + (change.frame - from) + " " + change.what));
  }

  @Override
  public void close() {
    run.close();
  }

  private boolean take(Fields fields) {
    if (!fields.text("type").equals("frame")) {
      if (fields.text("flags").contains("K")
          && keys.add(new Key(fields.text("pts"), packets))
          && keys.size() > MAX_KEYS) {
        keys.remove();
      }
      packets +=
          fields.text("flags").matches("K.*|[^D]*") && (packets > 0 || !keys.isEmpty()) ? 1 : 0;
      return true;
    }
    Optional<Key> key =
        keys.stream().filter(waiting -> waiting.pts.equals(fields.text("pts"))).findFirst();
    key.ifPresent(keys::remove);
    if (first.equals(Fields.NONE)) {
      first = fields;
    } else {
      compare(fields, key.map(Key::frame).orElse(packets - 1));
    }
    last = fields;
    return true;
  }

  private void compare(Fields now, long frame) {
    if (!size(now).equals(size(last))) {
      note(
          frame,
          "the size changes from "
              + size(last)
              + " to "
              + size(now)
              + "; it is fitted to the first frame's"
              + (Math.abs(shape(now) / shape(first) - 1) > 0.01 ? ", with black bars" : ""));
    }
    if (!colour(now).equals(colour(last))) {
      note(
          frame,
          "range/matrix/primaries/transfer change from "
              + colour(last)
              + " to "
              + colour(now)
              + "; the stream keeps the first frame's tags");
    }
    if (fieldOrder(now) != fieldOrder(last)) {
      note(frame, "the field order changes; the stream keeps the first frame's");
    }
  }

  private void note(long frame, String what) {
    if (found.size() < MAX_NOTICES
        && found.stream().noneMatch(change -> change.what.equals(what))) {
      found.add(new Change(frame, what));
    }
  }

  private static String size(Fields frame) {
    return frame.text("width")
        + "x"
        + frame.text("height")
        + (aspect(frame) == 1 ? "" : " (samples " + frame.text("sample_aspect_ratio") + ")");
  }

  private static double aspect(Fields frame) {
    return frame.number("sample_aspect_ratio") > 0 ? frame.number("sample_aspect_ratio") : 1;
  }

  private static double shape(Fields frame) {
    return frame.number("width") * aspect(frame) / frame.number("height");
  }

  private static String colour(Fields frame) {
    return Stream.of("range", "space", "primaries", "transfer")
        .map(tag -> frame.text("color_" + tag))
        .map(name -> name.isEmpty() ? "unknown" : name)
        .collect(Collectors.joining("/"));
  }

  private static int fieldOrder(Fields frame) {
    return (int) (frame.number("interlaced_frame") * (1 + frame.number("top_field_first")));
  }
}
