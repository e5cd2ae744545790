package io.sluice.video.ffmpeg;

import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import io.sluice.io.Ffmpeg;
import io.sluice.io.ScratchFolder;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A container on a pipe. Its bytes are kept until every program that reads them has had them. */
public final class PipedContainer implements Container {
  /** A probe that has found nothing in so many bytes is told that there are no more. */
  private static final long MAX_PROBED_BYTES = 128 << 20;

  /** No program runs further ahead of the slowest. */
  private static final long MAX_LEAD_BYTES = 16 << 20;

  private static final Set<String> FIRST_BOXES = Set.of("ftyp", "free", "skip", "wide", "mdat");

  private final ByteInput pipe;
  // By the position of their first byte.
  private final NavigableMap<Long, byte[]> chunks = new TreeMap<>();
  private final Set<Reader> readers = new HashSet<>();
  private final ByteArrayOutputStream head = new ByteArrayOutputStream();
  private final ByteArrayOutputStream tail = new ByteArrayOutputStream();
  private long size;
  private boolean wanted;
  private boolean released;
  private boolean stopped;
  private @Nullable Ends ends;
  private @Nullable IOException failure;

  private PipedContainer(ByteInput pipe) {
    this.pipe = pipe;
  }

  /** Returns the pipe's content, which is first stored if it cannot be read from front to back. */
  public static Container of(ByteInput pipe) throws IOException {
    var piped = new PipedContainer(pipe);
    // A read of a pipe cannot be called off, so no thread that has other work may wait in one.
    Thread.ofPlatform().daemon().name("sluice-pipe").start(piped::pump);
    if (!piped.hasIndexAtEnd()) {
      return piped;
    }
    var scratch = ScratchFolder.create();
    var file = scratch.file("piped.mp4");
    try (piped;
        var output = Files.newOutputStream(file);
        var all = piped.new Reader(Long.MAX_VALUE)) {
      piped.release();
      all.transferTo(output);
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
    return feed(program, before, after, log, MAX_PROBED_BYTES);
  }

  @Override
  public synchronized Ffmpeg sample(String program, List<String> before, List<String> after)
      throws IOException {
    return feed(program, before, after, _ -> {}, size);
  }

  @Override
  public Ffmpeg follow(
      String program, List<String> before, List<String> after, Consumer<String> log)
      throws IOException {
    return feed(program, before, after, log, Long.MAX_VALUE);
  }

  @Override
  public synchronized void release() {
    released = true;
  }

  @Override
  public synchronized void stop() {
    stopped = true;
    notifyAll();
  }

  @Override
  public synchronized byte[] movieBox() {
    return head.toByteArray();
  }

  @Override
  public synchronized Ends ends() throws IOException {
    if (failure != null) {
      throw failure;
    }
    // Where ffmpeg found the container's end before the pipe's, there is nothing to judge.
    return ends != null ? ends : new Ends(new byte[0], new byte[0], 0);
  }

  @Override
  public void close() throws IOException {
    stop();
    pipe.close();
  }

  /** Tells whether this is an MP4 or QuickTime file whose media come before their index. */
  private boolean hasIndexAtEnd() throws IOException {
    try (var boxes = new DataInputStream(new Reader(MAX_PROBED_BYTES))) {
      for (boolean first = true; ; first = false) {
        long length = Integer.toUnsignedLong(boxes.readInt());
        var type = new String(boxes.readNBytes(4), StandardCharsets.ISO_8859_1);
        if (type.matches("moo[vf]|mdat") || length < 8 || (first && !FIRST_BOXES.contains(type))) {
          return type.equals("mdat");
        }
        boxes.skipNBytes(length - 8);
      }
    } catch (EOFException _) {
      return false;
    }
  }

  private Ffmpeg feed(
      String program, List<String> before, List<String> after, Consumer<String> log, long limit)
      throws IOException {
    var arguments = new ArrayList<>(before);
    arguments.addAll(List.of("-protocol_whitelist", "pipe", "-i", "pipe:0"));
    arguments.addAll(after);
    var run = Ffmpeg.start(program, arguments, log);
    var reader = new Reader(limit);
    Thread.ofPlatform()
        .daemon()
        .name("sluice-ffmpeg-feed")
        .start(
            () -> {
              try (reader;
                  var input = run.input()) {
                byte[] bytes = new byte[1 << 15];
                for (int count = reader.read(bytes); count > 0; count = reader.read(bytes)) {
                  input.write(bytes, 0, count);
                  input.flush();
                }
              } catch (IOException _) {
                // The program has ended, or now meets the end of its input, and the source asks for
                // ends().
              }
            });
    return run;
  }

  private void pump() {
    try {
      while (awaitDemand()) {
        ByteBuffer bytes = pipe.readAvailable();
        byte[] chunk = new byte[bytes.remaining()];
        bytes.get(chunk);
        add(chunk);
      }
    } catch (IOException e) {
      synchronized (this) {
        failure = stopped ? null : e;
        stop();
      }
    }
  }

  private synchronized boolean awaitDemand() throws InterruptedIOException {
    while (!stopped && (!wanted || (released && size - slowest() > MAX_LEAD_BYTES))) {
      pause();
    }
    return !stopped;
  }

  private synchronized void add(byte[] chunk) {
    if (chunk.length == 0) {
      ends = new Ends(head.toByteArray(), lastBytes(), size);
      stop();
      return;
    }
    chunks.put(size, chunk);
    size += chunk.length;
    head.write(chunk, 0, Math.min(chunk.length, Ends.BYTES - head.size()));
    if (tail.size() > 4 * Ends.BYTES) {
      byte[] kept = lastBytes();
      tail.reset();
      tail.writeBytes(kept);
    }
    tail.writeBytes(chunk);
    if (released) {
      chunks.headMap(chunks.floorKey(slowest())).clear();
    }
    wanted = false;
    notifyAll();
  }

  private long slowest() {
    return readers.stream().mapToLong(reader -> reader.position).min().orElse(size);
  }

  @SuppressWarnings("WaitNotInLoop") // Each caller has the loop.
  private void pause() throws InterruptedIOException {
    try {
      wait();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting for the pipe");
    }
  }

  private byte[] lastBytes() {
    byte[] bytes = tail.toByteArray();
    return Arrays.copyOfRange(bytes, Math.max(0, bytes.length - Ends.BYTES), bytes.length);
  }

  /** The pipe's bytes from its start, up to a limit. */
  private final class Reader extends InputStream {
    private final long limit;
    private long position;

    Reader(long limit) {
      this.limit = limit;
      synchronized (PipedContainer.this) {
        readers.add(this);
      }
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      synchronized (PipedContainer.this) {
        while (position == size && position < limit && !stopped) {
          if (!wanted) {
            wanted = true;
            PipedContainer.this.notifyAll();
          }
          pause();
        }
        if (failure != null && position == size) {
          throw failure;
        }
        if (position >= Math.min(size, limit)) {
          return -1;
        }
        Map.Entry<Long, byte[]> chunk = chunks.floorEntry(position);
        int from = (int) (position - chunk.getKey());
        int count = Math.min(length, chunk.getValue().length - from);
        System.arraycopy(chunk.getValue(), from, into, offset, count);
        position += count;
        PipedContainer.this.notifyAll();
        return count;
      }
    }

    @Override
    public void close() {
      synchronized (PipedContainer.this) {
        readers.remove(this);
        PipedContainer.this.notifyAll();
      }
    }
  }
}
