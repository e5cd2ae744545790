package io.sluice.stream;

import io.sluice.io.AtomicFile;
import io.sluice.io.Failures;
import io.sluice.io.FileNames;
import io.sluice.matroska.MatroskaWriter;
import io.sluice.matroska.OtherTracks;
import io.sluice.video.VideoFormat;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where a stream's packets go. They are bare, unless Matroska is asked for or something goes with
 * the video. Each is flushed as it comes, but for the last one in a file that nobody sees yet.
 */
public final class StreamOutput implements AutoCloseable {
  private final OutputStream output;
  private final String name;
  private final Optional<AtomicFile> file;
  private final boolean asked;
  private OtherTracks others = OtherTracks.NONE;
  private @Nullable MatroskaWriter matroska;
  private @Nullable Held held;
  private long bareBytes;

  /** A packet that may turn out to be the last, and then carries the stream's end. */
  private record Held(long micros, boolean key, ByteBuffer bytes) {}

  private StreamOutput(OutputStream output, String name, Optional<AtomicFile> file, boolean asked) {
    this.output = output;
    this.name = name;
    this.file = file;
    this.asked = asked;
  }

  /** Writes a file that appears only when it is finished. */
  public static StreamOutput toFile(Path path, boolean matroska) {
    var file = AtomicFile.create(path);
    return new StreamOutput(
        file.stream(), path.toString(), Optional.of(file), matroska || namesMatroska(path));
  }

  /** Takes over a stream of bytes. */
  public static StreamOutput to(OutputStream output, boolean matroska) {
    return new StreamOutput(output, "the output", Optional.empty(), matroska);
  }

  /** Tells whether a name asks for Matroska. */
  public static boolean namesMatroska(Path path) {
    return FileNames.extension(path).equals("mkv");
  }

  /** Returns what messages call it. */
  public String name() {
    return name;
  }

  /**
   * Adds what goes with the video, and returns false if it is too late or there is some already.
   */
  public boolean attach(OtherTracks tracks) {
    boolean possible = bareBytes == 0 && (others.equals(OtherTracks.NONE) || others.equals(tracks));
    others = possible ? tracks : others;
    return possible || others.equals(tracks);
  }

  /** Tells whether it is Matroska. */
  public boolean isMatroska() {
    return asked || !others.contents().isEmpty();
  }

  /**
   * Returns no fewer bytes than will go around so many frames, apart from {@link #bytesAKeyFrame}.
   * That is not known for the sound of a pipe.
   */
  public OptionalLong overhead(VideoFormat format, long frames, long endMicros) {
    if (!isMatroska()) {
      return OptionalLong.of(0);
    }
    try {
      long own =
          MatroskaWriter.headBytes(MatroskaStream.entry(format), others.contents())
              + frames * MatroskaWriter.BYTES_AROUND_A_FRAME
              + (2 + endMicros / 1000 / MatroskaWriter.CLUSTER_MILLIS)
                  * MatroskaWriter.BYTES_A_CLUSTER;
      // Sound that outlasts the video needs clusters of its own.
      return others.bytes(endMicros).stream().map(bytes -> own + bytes + bytes / 500).findAny();
    } catch (IOException e) {
      throw Failures.writing(name, e);
    }
  }

  /** Returns the most bytes that a key frame adds. */
  public int bytesAKeyFrame() {
    return isMatroska() ? MatroskaWriter.BYTES_A_CLUSTER : 0;
  }

  /**
   * Writes a frame's bytes.
   *
   * @param micros when the frame is shown that has the same place in the order of showing
   */
  public void write(VideoFormat format, long micros, boolean key, byte[] bytes) {
    try {
      if (bareBytes == 0 && isMatroska()) {
        matroska = new MatroskaWriter(output, MatroskaStream.entry(format), others);
      }
      bareBytes += bytes.length;
      if (matroska == null) {
        output.write(bytes);
        output.flush();
        return;
      }
      release(List.of());
      held = new Held(micros, key, ByteBuffer.wrap(bytes));
      if (file.isEmpty()) {
        release(List.of());
      }
    } catch (IOException e) {
      throw Failures.writing(name, e);
    }
  }

  /** Takes the rest of the other tracks now, while their source is still open. */
  public void takeRest(long endMicros) {
    try {
      if (matroska != null) {
        matroska.takeRest(endMicros);
      }
    } catch (IOException e) {
      throw Failures.writing(name, e);
    }
  }

  /** Writes the stream's end, and returns the size of all that was written. */
  public long finish(byte[] end, long endMicros) {
    try {
      if (matroska == null) {
        output.write(end);
        output.flush();
        return bareBytes + end.length;
      }
      release(List.of(ByteBuffer.wrap(end)));
      matroska.finish(endMicros);
      return matroska.bytes();
    } catch (IOException e) {
      throw Failures.writing(name, e);
    }
  }

  /** Puts a finished file in its place. */
  public void commit() {
    file.ifPresent(AtomicFile::commit);
  }

  @Override
  public void close() {
    try {
      if (file.isPresent()) {
        file.get().close();
      } else {
        output.close();
      }
    } catch (IOException e) {
      throw Failures.writing(name, e);
    }
  }

  private void release(List<ByteBuffer> after) throws IOException {
    if (held != null && matroska != null) {
      matroska.frame(
          held.micros, held.key, Stream.concat(Stream.of(held.bytes), after.stream()).toList());
      held = null;
    }
  }
}
