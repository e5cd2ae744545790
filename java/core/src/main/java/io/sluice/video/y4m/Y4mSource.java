package io.sluice.video.y4m;

import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import io.sluice.io.Notices;
import io.sluice.video.Frame;
import io.sluice.video.PictureSource;
import io.sluice.video.PixelFormat;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;

/** YUV4MPEG2, from a file or a pipe. */
public final class Y4mSource implements PictureSource {
  private final ByteInput input;
  private final Y4mHeader header;
  private final PictureInput pictures;
  private final Optional<Path> path;
  private long firstFramePosition;

  /** Reads the header of an input, which is this file if it is one. */
  public Y4mSource(ByteInput input, Optional<Path> path) throws IOException {
    this.path = path;
    this.input = input;
    header = Y4mHeader.read(input);
    var format = header.format();
    pictures = new PictureInput(input, header.layout(), format);
  }

  /** Tells how the frames differ from what is stored. */
  public void explain(ReadOptions options, Consumer<String> notices) {
    header.layout().explain(options.applyTo(format()).depth(), notices);
    if (header.layout().chroma() == PixelFormat.Chroma.C444_ALPHA) {
      notices.accept(Notices.ALPHA);
    }
    if (format().tags().isInterlaced()) {
      notices.accept(Notices.INTERLACED);
    } else if (header.mixedFields()) {
      notices.accept("only some of its frames are interlaced; all are marked progressive");
    }
    if (!header.hasFrameRate() && options.frameRate().isEmpty()) {
      notices.accept(Notices.NO_FRAME_RATE);
    }
  }

  @Override
  public OptionalLong count(long first, long end) throws IOException {
    if (path.isEmpty()) {
      return OptionalLong.empty();
    }
    long frameBytes = header.layout().frameBytes(format().width(), format().height());
    long frames = 0;
    try (var file = FileChannel.open(path.get())) {
      long size = file.size();
      // FRAME lines may carry tags, so the size alone does not give the count.
      for (long at = input.position(); at < size && frames < end; frames++) {
        if (frames == first) {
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
    return OptionalLong.of(frames);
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
      PictureSource.super.skip(frames);
    }
  }

  @Override
  public void close() throws IOException {
    input.close();
  }
}
