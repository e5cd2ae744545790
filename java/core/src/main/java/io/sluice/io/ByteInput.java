package io.sluice.io;

import java.io.Closeable;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A channel that can be read by the byte or by the picture. It never waits for a byte that the
 * caller has not asked for, so a live source sees no delay.
 */
public final class ByteInput implements Closeable {
  private final ReadableByteChannel channel;
  private final ByteBuffer buffer;
  private @Nullable RandomAccessFile file;
  private long position;

  public ByteInput(ReadableByteChannel channel) {
    this(channel, 1 << 15);
  }

  public ByteInput(ReadableByteChannel channel, int bufferBytes) {
    this.channel = channel;
    buffer = ByteBuffer.allocate(bufferBytes).flip();
  }

  /** Opens a regular file. Unlike a channel, it stays open when its thread is interrupted. */
  public static ByteInput of(Path path) throws IOException {
    var file = new RandomAccessFile(path.toFile(), "r");
    var input = of(new FileInputStream(file.getFD()), 1 << 15);
    input.file = file;
    return input;
  }

  /** Takes over a stream, which an interrupt of its thread does not close. */
  public static ByteInput of(InputStream stream, int bufferBytes) {
    return new ByteInput(
        new ReadableByteChannel() {
          private final byte[] bytes = new byte[bufferBytes];

          @Override
          public int read(ByteBuffer into) throws IOException {
            int count = stream.read(bytes, 0, Math.min(into.remaining(), bytes.length));
            into.put(bytes, 0, Math.max(count, 0));
            return count;
          }

          @Override
          public boolean isOpen() {
            return true;
          }

          @Override
          public void close() throws IOException {
            stream.close();
          }
        },
        bufferBytes);
  }

  /** Returns the bytes handed out so far. */
  public long position() {
    return position;
  }

  /** Returns the next byte, or -1 at the end. */
  public int read() throws IOException {
    if (!fill(1)) {
      return -1;
    }
    position++;
    return buffer.get() & 0xff;
  }

  /** Fills the segment, and returns how many bytes there were: fewer only at the end. */
  public int read(MemorySegment target) throws IOException {
    var rest = target.asByteBuffer();
    while (rest.hasRemaining()) {
      if (!buffer.hasRemaining() && rest.remaining() >= buffer.capacity()) {
        if (channel.read(rest) < 0) {
          break;
        }
      } else if (fill(1)) {
        int count = Math.min(rest.remaining(), buffer.remaining());
        rest.put(buffer.array(), buffer.position(), count);
        buffer.position(buffer.position() + count);
      } else {
        break;
      }
    }
    position += rest.position();
    return rest.position();
  }

  /** Returns at least one byte, or none at the end. The buffer is valid until the next call. */
  public ByteBuffer readAvailable() throws IOException {
    fill(1);
    var bytes = buffer.slice();
    position += bytes.remaining();
    buffer.position(buffer.limit());
    return bytes;
  }

  /** Tells whether these bytes come next, and leaves them unread. */
  public boolean startsWith(String latin1) throws IOException {
    for (int i = 0; i < latin1.length(); i++) {
      if (!fill(i + 1) || (buffer.get(buffer.position() + i) & 0xff) != latin1.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  /** Passes over bytes, and returns false if there were fewer. */
  public boolean skip(long count) throws IOException {
    long left = count;
    while (left > 0 && fill(1)) {
      int step = (int) Math.min(left, buffer.remaining());
      buffer.position(buffer.position() + step);
      position += step;
      left -= step;
    }
    return left <= 0;
  }

  /** Returns the unread bytes as a stream. */
  public InputStream stream() {
    return new InputStream() {
      @Override
      public int read() throws IOException {
        return ByteInput.this.read();
      }

      @Override
      public int read(byte[] into, int offset, int length) throws IOException {
        if (!fill(1)) {
          return -1;
        }
        int count = Math.min(length, buffer.remaining());
        buffer.get(into, offset, count);
        position += count;
        return count;
      }
    };
  }

  /** Moves to a position. The channel must be a file's. */
  public void seek(long to) throws IOException {
    if (file != null) {
      file.seek(to);
    } else {
      ((SeekableByteChannel) channel).position(to);
    }
    buffer.limit(0);
    position = to;
  }

  public boolean atEnd() throws IOException {
    return !fill(1);
  }

  private boolean fill(int count) throws IOException {
    while (buffer.remaining() < count) {
      int read = channel.read(buffer.compact());
      buffer.flip();
      if (read < 0) {
        return false;
      }
    }
    return true;
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
