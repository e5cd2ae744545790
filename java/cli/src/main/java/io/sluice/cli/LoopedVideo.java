package io.sluice.cli;

import io.sluice.video.Frame;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoReader;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.NoSuchElementException;

/** A stored video, played again from its start until it has given enough frames. */
final class LoopedVideo implements Iterable<Frame>, AutoCloseable {
  private final Path file;
  private final ReadOptions options;
  private VideoReader reader;
  private Iterator<Frame> pass;
  private long remaining;

  LoopedVideo(Path file, ReadOptions options, long frames) {
    this.file = file;
    this.options = options;
    remaining = frames;
    reader = VideoReader.open(file, options);
    pass = reader.iterator();
  }

  @Override
  public Iterator<Frame> iterator() {
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        if (remaining > 0 && !pass.hasNext()) {
          reader.close();
          reader = VideoReader.open(file, options);
          pass = reader.iterator();
        }
        return remaining > 0 && pass.hasNext();
      }

      @Override
      public Frame next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        remaining--;
        return pass.next();
      }
    };
  }

  @Override
  public void close() {
    reader.close();
  }
}
