package io.sluice.video;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.OptionalLong;
import java.util.function.Consumer;

/** YUV4MPEG2, from a file or a pipe. */
final class Y4mSource implements FrameSource {
  private final ByteInput input;
  private final Y4mHeader header;
  private final PictureInput pictures;
  private OptionalLong frameCount = OptionalLong.empty();
  private long firstFramePosition;

  Y4mSource(ByteInput input) throws IOException {
    this.input = input;
    header = Y4mHeader.read(input);
    var format = header.format();
    pictures =
        new PictureInput(
            input, header.layout(), format.width(), format.height(), format.range(), header.tags());
  }

  /** Tells how the frames differ from what is stored. */
  void explain(ReadOptions options, Consumer<String> notices) {
    if (!header.layout().isI420()) {
      notices.accept(Sources.converted(header.layout().describe()));
    }
    if (header.layout().chroma() == SampleLayout.Chroma.C444_ALPHA) {
      notices.accept(Sources.ALPHA);
    }
    if (header.tags().isInterlaced()) {
      notices.accept(Sources.INTERLACED);
    } else if (header.mixedFields()) {
      notices.accept("only some of its frames are interlaced; all are marked progressive");
    }
    if (!header.hasFrameRate() && options.frameRate().isEmpty()) {
      notices.accept(Sources.NO_FRAME_RATE);
    }
  }

  /** Counts the frames of the file that is being read, and finds a cut before any work is spent. */
  void count(Path path, ReadOptions options) throws IOException {
    long frameBytes = header.layout().frameBytes(format().width(), format().height());
    long frames = 0;
    try (var file = FileChannel.open(path)) {
      long size = file.size();
      // FRAME lines may carry tags, so the size alone does not give the count.
      for (long at = input.position(); at < size && frames < options.endFrame(); frames++) {
        if (frames == options.firstFrame()) {
          firstFramePosition = at;
        }
        var line = new ByteInput(file.position(at), 64);
        Y4mHeader.readFrameLine(line, frames);
        at += line.position();
        if (size - at < frameBytes) {
          throw new BadVideoException(BadVideoException.cutFrame(frames, size - at, frameBytes));
        }
        at += frameBytes;
      }
    } catch (BadVideoException e) {
      throw new BadVideoException(e.getMessage() + wayOut(frames), e);
    }
    frameCount = OptionalLong.of(frames);
  }

  private String wayOut(long soundFrames) {
    var layout = header.layout();
    boolean halfSample =
        layout.depth() > 8 && layout.chroma().shiftX > 0 && format().width() % 2 != 0;
    return halfSample && soundFrames <= 1
        ? "; ffmpeg 5 writes chroma a byte short at odd widths above 8 bits, so encode its source"
        : BadVideoException.wayOut(soundFrames);
  }

  @Override
  public VideoFormat format() {
    return header.format();
  }

  @Override
  public VideoTags tags() {
    return header.tags();
  }

  @Override
  public OptionalLong frameCount() {
    return frameCount;
  }

  @Override
  public boolean read(Frame target) throws IOException {
    if (!Y4mHeader.readFrameLine(input, pictures.frame())) {
      return false;
    }
    pictures.read(target);
    return true;
  }

  @Override
  public void skip(long frames) throws IOException {
    if (firstFramePosition > 0) {
      pictures.seek(frames, firstFramePosition);
    } else {
      FrameSource.super.skip(frames);
    }
  }

  @Override
  public void close() throws IOException {
    input.close();
  }
}
