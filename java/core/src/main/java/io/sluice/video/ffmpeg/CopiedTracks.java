package io.sluice.video.ffmpeg;

import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import io.sluice.io.Ffmpeg;
import io.sluice.io.ScratchFolder;
import io.sluice.matroska.Block;
import io.sluice.matroska.Contents;
import io.sluice.matroska.MatroskaReader;
import java.io.Closeable;
import java.io.EOFException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A container's sound and subtitles, which an ffmpeg of their own copies into a scratch file of
 * Matroska. A pipe's are read from that file while it grows. It has to be a file: only there can
 * ffmpeg describe the AAC of a broadcast.
 */
final class CopiedTracks implements Closeable {
  private static final String COPY = "copy";

  private final Container container;
  private final List<String> seek;
  private final ScratchFolder scratch = ScratchFolder.create();
  private final Path file = scratch.file("tracks.mkv");
  private final Map<Fields, String> codecs = new LinkedHashMap<>();
  private Contents contents = Contents.NONE;
  private boolean started;
  private @Nullable Ffmpeg running;
  private @Nullable ByteInput input;
  private @Nullable MatroskaReader reader;

  /** Prepares to copy these streams, with these options of the input. */
  CopiedTracks(Container container, List<Fields> streams, List<String> seek) {
    this.container = container;
    this.seek = seek;
    streams.forEach(
        stream -> codecs.put(stream, stream.text("codec_name").equals("mov_text") ? "srt" : COPY));
  }

  /**
   * Copies a file's tracks, or starts on a pipe's. Converts only those that Matroska cannot hold.
   */
  void start(Consumer<String> notices) throws IOException {
    if (started) {
      return;
    }
    started = true;
    Optional<String> failure = attempt(codecs);
    if (failure.isPresent()) {
      for (Fields stream : List.copyOf(codecs.keySet())) {
        mend(stream, notices);
      }
      failure = codecs.isEmpty() ? Optional.empty() : attempt(codecs);
    }
    if (failure.isPresent()) {
      throw new BadVideoException("its sound or subtitles cannot be copied: " + failure.get());
    }
    if (codecs.isEmpty()) {
      return;
    }
    try (var head = ByteInput.of(file)) {
      contents = new MatroskaReader(head, _ -> false).contents();
    }
    if (container instanceof PipedContainer) {
      Files.delete(file);
      running = container.follow("ffmpeg", input(), output(codecs), _ -> {});
    }
  }

  Contents contents() {
    return contents;
  }

  /** Returns the next block that has been copied, or null. Its time is as {@link Stamps} has it. */
  @Nullable Block next() throws IOException {
    if (!started || codecs.isEmpty() || (reader == null && !open())) {
      return null;
    }
    MatroskaReader blocks = Objects.requireNonNull(reader);
    long before = blocks.position();
    MatroskaReader.Head head = blocks.next();
    Block block = head == null ? null : blocks.read(head);
    if (block == null) {
      blocks.moveTo(before);
    }
    return block;
  }

  /** Goes back to the first block. */
  void rewind() throws IOException {
    if (input != null) {
      input.close();
    }
    reader = null;
  }

  /** Waits until all has been copied that a pipe has brought. */
  void finish() throws IOException {
    if (running != null) {
      container.stop();
      if (!running.succeeded()) {
        throw new BadVideoException(
            "its sound or subtitles cannot be copied: " + running.complaint());
      }
      running = null;
    }
  }

  @Override
  public void close() throws IOException {
    try (scratch) {
      if (running != null) {
        running.close();
      }
      rewind();
    }
  }

  private boolean open() throws IOException {
    rewind();
    try {
      input = ByteInput.of(file);
      reader = new MatroskaReader(input, _ -> false);
    } catch (EOFException | FileNotFoundException _) {
      return false;
    }
    // The header is whole only once a cluster follows it.
    reader = input.atEnd() ? null : reader;
    return reader != null;
  }

  private void mend(Fields stream, Consumer<String> notices) throws IOException {
    boolean sound = stream.text("codec_type").equals("audio");
    String track =
        "its "
            + (sound ? "audio" : "subtitle")
            + " track in "
            + Optional.of(stream.text("codec_name"))
                .filter(name -> !name.isEmpty())
                .orElse("an unknown form");
    if (attempt(Map.of(stream, Objects.requireNonNull(codecs.get(stream)))).isEmpty()) {
      return;
    }
    String other = sound ? "flac" : "srt";
    if (attempt(Map.of(stream, other)).isEmpty()) {
      codecs.put(stream, other);
      notices.accept(track + " is converted to " + other + ", since Matroska cannot hold it");
    } else {
      codecs.remove(stream);
      notices.accept(track + " is dropped, since ffmpeg can neither copy nor convert it");
    }
  }

  /** Copies all of a file, or what a pipe has brought so far, and returns why that failed. */
  private Optional<String> attempt(Map<Fields, String> chosen) throws IOException {
    try (var run = container.sample("ffmpeg", input(), output(chosen))) {
      return run.succeeded() ? Optional.empty() : Optional.of(run.complaint());
    }
  }

  private List<String> input() {
    return Stream.concat(seek.stream(), Stream.of("-copyts")).toList();
  }

  private List<String> output(Map<Fields, String> chosen) {
    var options = new ArrayList<String>();
    int index = 0;
    for (var track : chosen.entrySet()) {
      options.addAll(
          List.of("-map", "0:" + track.getKey().text("index"), "-c:" + index++, track.getValue()));
    }
    options.addAll(
        List.of(
            "-map",
            "0:t?",
            "-c:t",
            COPY,
            "-time_base:a",
            "1:1000",
            "-bsf:a",
            Stamps.AUDIO_FILTER,
            "-max_interleave_delta",
            container instanceof PipedContainer ? "200000" : "60000000",
            "-cluster_time_limit",
            "100"));
    options.addAll(Stamps.MATROSKA);
    options.addAll(List.of("-y", Ffmpeg.url(file)));
    return options;
  }
}
