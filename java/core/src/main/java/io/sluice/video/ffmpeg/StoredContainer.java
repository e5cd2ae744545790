package io.sluice.video.ffmpeg;

import io.sluice.io.Ffmpeg;
import io.sluice.io.FileNames;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * A container in a file, which may refer to other files but not to the network.
 *
 * @param path of the file
 * @param cleanup is run once it has been read
 */
public record StoredContainer(Path path, Runnable cleanup) implements Container {
  private static final int MOOV = 0x6D6F6F76;
  private static final int MOST_MOVIE_BYTES = 8 << 20;

  @Override
  public Ffmpeg start(String program, List<String> before, List<String> after, Consumer<String> log)
      throws IOException {
    var arguments = new ArrayList<>(before);
    arguments.addAll(List.of("-protocol_whitelist", "file", "-i", Ffmpeg.url(path)));
    arguments.addAll(after);
    return Ffmpeg.start(program, arguments, log);
  }

  @Override
  public String extension() {
    return FileNames.extension(path);
  }

  @Override
  public byte[] movieBox() throws IOException {
    try (var file = new RandomAccessFile(path.toFile(), "r")) {
      for (long at = 0, size = 8; size >= 8 && at + 16 <= file.length(); at += size) {
        file.seek(at);
        size = Integer.toUnsignedLong(file.readInt());
        if (file.readInt() == MOOV) {
          byte[] start =
              new byte[(int) Math.min(Math.min(size, MOST_MOVIE_BYTES), file.length() - at - 8)];
          file.readFully(start);
          return start;
        }
        size = size == 1 ? Math.min(file.readLong(), file.length()) : size;
      }
      return new byte[0];
    }
  }

  @Override
  public Ends ends() throws IOException {
    try (var file = new RandomAccessFile(path.toFile(), "r")) {
      long size = file.length();
      byte[] head = new byte[(int) Math.min(size, Ends.BYTES)];
      byte[] tail = new byte[head.length];
      file.readFully(head);
      file.seek(size - tail.length);
      file.readFully(tail);
      return new Ends(head, tail, size);
    }
  }

  @Override
  public void close() {
    cleanup.run();
  }
}
