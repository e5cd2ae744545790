package io.sluice.stream;

import io.sluice.error.Failure;
import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import io.sluice.io.Failures;
import io.sluice.io.Ffmpeg;
import io.sluice.io.Notices;
import io.sluice.io.ScratchFolder;
import io.sluice.matroska.MatroskaReader;
import io.sluice.matroska.OtherTracks;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Where a stream comes from: a file, which can be read again, or any other input. It is bare or in
 * Matroska, which is known by its content.
 */
public final class StreamSource implements AutoCloseable {
  private final String name;
  private final ByteInput input;
  private final boolean seekable;
  private final Runnable cleanup;
  private @Nullable MatroskaStream matroska;
  private @Nullable NavigableMap<Long, Long> index;

  /** Takes over an input, which messages call by this name. */
  public StreamSource(InputStream input, String name) {
    this(name, ByteInput.of(input, 1 << 15), false, () -> {});
  }

  private StreamSource(String name, ByteInput input, boolean seekable, Runnable cleanup) {
    this.name = name;
    this.input = input;
    this.seekable = seekable;
    this.cleanup = cleanup;
  }

  /** Opens a file. One that was remuxed to QuickTime or NUT is first made Matroska again. */
  public static StreamSource open(Path file) {
    if (Files.isDirectory(file)) {
      throw Failure.of(file + ": this is a folder, not a Sluice stream");
    }
    try {
      if (!Files.isRegularFile(file) || !Files.isReadable(file)) {
        return new StreamSource(Files.newInputStream(file), file.toString());
      }
      try (var start = Files.newInputStream(file)) {
        String head = new String(start.readNBytes(12), StandardCharsets.ISO_8859_1);
        return head.matches("(?s)....ftypqt  |nut/multimed")
            ? remuxed(file)
            : new StreamSource(file.toString(), ByteInput.of(file), true, () -> {});
      }
    } catch (IOException e) {
      throw Failures.reading(file, e);
    }
  }

  /** Returns what messages call it. */
  public String name() {
    return name;
  }

  /**
   * Starts to read. Call it once.
   *
   * @throws io.sluice.SluiceException if there is no stream that this release can follow
   */
  public StreamReader reader() {
    try {
      matroska = input.startsWith(MatroskaReader.MAGIC) ? new MatroskaStream(input) : null;
    } catch (IOException e) {
      throw Failures.reading(name, e);
    }
    return new StreamReader(matroska != null ? matroska : input::stream, name);
  }

  /** Tells, once it is being read, whether it is Matroska. */
  public boolean isMatroska() {
    return matroska != null;
  }

  /** Returns, once it is being read, what goes with the video. */
  public OtherTracks otherTracks() {
    return matroska != null ? matroska : OtherTracks.NONE;
  }

  /** Tells whether it can be read again. */
  public boolean canRewind() {
    return seekable;
  }

  /**
   * Returns the time of the last key frame up to this one that an index names, or else a low one.
   */
  public long indexed(long micros) {
    return index().floorKey(micros);
  }

  /** Reads a file again, from the key frame that {@link #indexed} gives or else from its start. */
  public StreamReader readerAt(long micros) {
    try {
      if (matroska == null) {
        input.seek(0);
        return new StreamReader(input::stream, name);
      }
      matroska.jumpTo(index().floorEntry(micros).getValue());
      return new StreamReader(matroska, name);
    } catch (IOException e) {
      throw Failures.reading(name, e);
    }
  }

  @Override
  public void close() {
    try {
      input.close();
    } catch (IOException e) {
      throw Failures.reading(name, e);
    } finally {
      cleanup.run();
    }
  }

  private NavigableMap<Long, Long> index() {
    try {
      if (index == null) {
        index =
            matroska != null && seekable
                ? matroska.index()
                : new TreeMap<>(Map.of(Long.MIN_VALUE, 0L));
      }
      return index;
    } catch (IOException e) {
      throw Failures.reading(name, e);
    }
  }

  private static StreamSource remuxed(Path file) throws IOException {
    var scratch = ScratchFolder.create();
    try {
      Path copy = scratch.file("stream.mkv");
      var arguments =
          List.of(
              "-protocol_whitelist",
              "file",
              "-i",
              Ffmpeg.url(file),
              "-map",
              "0:v:0",
              "-map",
              "0:a?",
              "-map",
              "0:s?",
              "-c",
              "copy",
              "-c:s",
              "srt",
              Ffmpeg.url(copy));
      try (var probe =
          Ffmpeg.start(
              "ffprobe",
              List.of(
                  "-show_entries",
                  "stream=codec_tag_string",
                  "-of",
                  "csv",
                  "-protocol_whitelist",
                  "file",
                  Ffmpeg.url(file)))) {
        if (!new String(probe.output().readAllBytes(), StandardCharsets.UTF_8)
            .contains(Notices.FOURCC)) {
          throw new BadVideoException("this is not a Sluice stream");
        }
      }
      Ffmpeg.run(arguments);
      return new StreamSource(file.toString(), ByteInput.of(copy), true, scratch::close);
    } catch (IOException | RuntimeException e) {
      scratch.close();
      throw e;
    }
  }
}
