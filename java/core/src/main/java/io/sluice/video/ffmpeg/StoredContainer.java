package io.sluice.video.ffmpeg;

import io.sluice.io.Ffmpeg;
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
 * @param release is run once it has been read
 */
public record StoredContainer(Path path, Runnable release) implements Container {
  @Override
  public Ffmpeg start(String program, List<String> before, List<String> after, Consumer<String> log)
      throws IOException {
    var arguments = new ArrayList<>(before);
    arguments.addAll(List.of("-protocol_whitelist", "file", "-i", Ffmpeg.url(path)));
    arguments.addAll(after);
    return Ffmpeg.start(program, arguments, log);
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
    release.run();
  }
}
