package io.sluice.video.ffmpeg;

import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import io.sluice.io.Ffmpeg;
import io.sluice.io.ScratchFolder;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A container on a pipe. What the probes read of it is kept, and read again by the decoder. */
public final class PipedContainer implements Container {
  /** A probe that has found nothing in so many bytes is told that there are no more. */
  private static final long MAX_PROBED_BYTES = 128 << 20;

  private static final Set<String> BOXES_BEFORE_MEDIA = Set.of("ftyp", "free", "skip", "wide");

  private final ByteInput pipe;
  private final Map<Long, byte[]> chunks = new ConcurrentHashMap<>();
  private final ByteArrayOutputStream head = new ByteArrayOutputStream();
  private final ByteArrayOutputStream tail = new ByteArrayOutputStream();
  private long chunksRead;
  private long size;
  private boolean last;
  private volatile @Nullable Ends ends;
  private volatile @Nullable IOException failure;

  private PipedContainer(ByteInput pipe) {
    this.pipe = pipe;
  }

  /** Returns the pipe's content, which is first stored if it cannot be read from front to back. */
  public static Container of(ByteInput pipe) throws IOException {
    var piped = new PipedContainer(pipe);
    if (!piped.hasIndexAtEnd()) {
      return piped;
    }
    var scratch = ScratchFolder.create();
    var file = scratch.file("piped.mp4");
    try (piped;
        var output = Files.newOutputStream(file)) {
      piped.copy(output, true);
    } catch (IOException e) {
      scratch.close();
      throw new BadVideoException(
          "its index is at its end, so it must be stored before it is read, and that failed: "
              + e.getMessage(),
          e);
    }
    return new StoredContainer(file, scratch::close);
  }

  @Override
  public Ffmpeg start(String program, List<String> before, List<String> after, Consumer<String> log)
      throws IOException {
    var arguments = new ArrayList<>(before);
    arguments.addAll(List.of("-protocol_whitelist", "pipe", "-i", "pipe:0"));
    arguments.addAll(after);
    var run = Ffmpeg.start(program, arguments, log);
    boolean toTheEnd = last;
    Thread.ofPlatform().daemon().name("sluice-ffmpeg-feed").start(() -> feed(run, toTheEnd));
    return run;
  }

  @Override
  public void lastRun() {
    last = true;
  }

  @Override
  public Ends ends() throws IOException {
    if (failure != null) {
      throw failure;
    }
    // Where ffmpeg found the container's end before the pipe's, there is nothing to judge.
    return ends != null ? ends : new Ends(new byte[0], new byte[0], 0);
  }

  @Override
  public void close() throws IOException {
    pipe.close();
  }

  /** Tells whether this is an MP4 or QuickTime file whose media come before their index. */
  private boolean hasIndexAtEnd() throws IOException {
    long at = 0;
    while (at + 8 <= Ends.BYTES) {
      while (head.size() < at + 8) {
        if (chunk(chunksRead) == null) {
          return false;
        }
      }
      byte[] bytes = head.toByteArray();
      long length = Integer.toUnsignedLong(ByteBuffer.wrap(bytes).getInt((int) at));
      var type = new String(bytes, (int) at + 4, 4, StandardCharsets.ISO_8859_1);
      if (!BOXES_BEFORE_MEDIA.contains(type) || length < 8) {
        return type.equals("mdat");
      }
      at += length;
    }
    return true;
  }

  private void feed(Ffmpeg run, boolean toTheEnd) {
    try (var input = run.input()) {
      copy(input, toTheEnd);
    } catch (IOException _) {
      // The program has ended, or now meets the end of its input, and the reader asks for ends().
    }
  }

  private void copy(OutputStream output, boolean toTheEnd) throws IOException {
    long copied = 0;
    for (long index = 0; toTheEnd || copied < MAX_PROBED_BYTES; index++) {
      byte[] chunk = chunk(index);
      if (chunk == null) {
        return;
      }
      if (toTheEnd) {
        chunks.remove(index);
      }
      output.write(chunk);
      output.flush();
      copied += chunk.length;
    }
  }

  // An earlier probe's thread may still be waiting on the pipe, so kept chunks take no lock.
  private byte @Nullable [] chunk(long index) throws IOException {
    byte[] kept = chunks.get(index);
    return kept != null ? kept : await(index);
  }

  private synchronized byte @Nullable [] await(long index) throws IOException {
    if (index < chunksRead || ends != null) {
      return chunks.get(index);
    }
    ByteBuffer bytes;
    try {
      bytes = pipe.readAvailable();
    } catch (IOException e) {
      failure = e;
      throw e;
    }
    if (!bytes.hasRemaining()) {
      ends = new Ends(head.toByteArray(), lastBytes(), size);
      return null;
    }
    byte[] chunk = new byte[bytes.remaining()];
    bytes.get(chunk);
    remember(chunk);
    chunks.put(chunksRead++, chunk);
    return chunk;
  }

  private void remember(byte[] chunk) {
    size += chunk.length;
    head.write(chunk, 0, Math.min(chunk.length, Ends.BYTES - head.size()));
    if (tail.size() > 4 * Ends.BYTES) {
      byte[] kept = lastBytes();
      tail.reset();
      tail.writeBytes(kept);
    }
    tail.writeBytes(chunk);
  }

  private byte[] lastBytes() {
    byte[] bytes = tail.toByteArray();
    return Arrays.copyOfRange(bytes, Math.max(0, bytes.length - Ends.BYTES), bytes.length);
  }
}
