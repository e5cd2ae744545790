package io.sluice;

import io.sluice.io.AtomicFile;
import io.sluice.io.Failures;
import io.sluice.lookahead.FrameQueue;
import io.sluice.loop.EncodingLoop;
import io.sluice.loop.Resources;
import io.sluice.stream.PacketWriter;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Encodes a video into a file or a stream of bytes.
 *
 * {@snippet :
 * try (var video = VideoReader.open(input);
 *     var encoder = Encoder.builder(video.format()).bitrate(500_000).open(output)) {
 *   encoder.encodeAll(video);
 * }
 * }
 *
 * <p>Any thread may call it, one at a time; a second at once gets an {@link IllegalStateException}.
 */
public final class Encoder implements AutoCloseable {
  private final CallGuard guard = new CallGuard("encoder");
  private final EncodingLoop loop;
  private final OutputStream output;
  private final String name;
  private final Runnable commit;
  private boolean failed;

  private Encoder(EncodingLoop loop, OutputStream output, String name, Runnable commit) {
    this.loop = loop;
    this.output = output;
    this.name = name;
    this.commit = commit;
  }

  /** Starts on the settings of an encoder for frames of this format. */
  public static EncoderBuilder builder(VideoFormat format) {
    return new EncoderBuilder(format);
  }

  static Encoder toFile(EncodingLoop loop, Path path, Resources resources) {
    var file = AtomicFile.create(path);
    resources.add(file::close);
    return new Encoder(loop, file.stream(), path.toString(), file::commit);
  }

  static Encoder toStream(EncodingLoop loop, OutputStream output, Resources resources) {
    String name = "the output";
    resources.add(
        () -> {
          try {
            output.close();
          } catch (IOException e) {
            throw Failures.writing(name, e);
          }
        });
    return new Encoder(loop, output, name, () -> {});
  }

  /**
   * Codes a frame and writes its packet. The frame is read in place if it is in native memory, and
   * copied first otherwise.
   *
   * @throws SluiceException if that fails, after which closing acts as {@link #abort} does
   */
  public EncodedFrame encode(Frame frame) {
    return attempt(() -> written(loop.encode(frame)));
  }

  /**
   * Codes each of these frames. After any failure, the source's too, closing acts as {@link #abort}
   * does: a video that turns out to be cut short never replaces an earlier file.
   *
   * <p>If the stream starts with a {@link VideoReader}, its length and its tags stand in for a
   * missing {@link EncoderBuilder#frameCount} and {@link EncoderBuilder#tags}; so does a
   * collection's size. The controller may {@link EncoderBuilder#lookahead look ahead}.
   */
  public void encodeAll(Iterable<Frame> frames) {
    encodeAll(frames, _ -> {});
  }

  /** Codes each of these frames as {@link #encodeAll(Iterable)} does, and hands on each result. */
  public void encodeAll(Iterable<Frame> frames, Consumer<? super EncodedFrame> listener) {
    attempt(
        () -> {
          if (frames instanceof VideoReader video) {
            video.frameCount().ifPresent(loop::suggestFrameCount);
            loop.suggestTags(video.tags());
          } else if (frames instanceof Collection<Frame> all) {
            loop.suggestFrameCount(all.size());
          }
          if (loop.lookahead() == 0) {
            frames.forEach(frame -> listener.accept(written(loop.encode(frame))));
          } else {
            try (var queue = new FrameQueue(frames.iterator(), loop.lookahead())) {
              queue.forEachRemaining(
                  frame -> listener.accept(written(loop.encode(frame, Optional.of(queue)))));
            }
          }
          return frames;
        });
  }

  /** Returns the totals so far. Any thread may ask, also after closing. */
  public EncodeSummary summary() {
    return loop.summary();
  }

  /**
   * Closes the encoder without completing its stream. A file is dropped, and an earlier one of that
   * name stays; a stream of bytes is left without its end mark.
   */
  public void abort() {
    guard.close(loop::close);
  }

  /**
   * Completes the stream with the frames so far, and warns if it missed its target.
   *
   * @throws SluiceException if there were no frames, or the end cannot be written
   */
  @Override
  public void close() {
    guard.close(
        () -> {
          try {
            if (!failed) {
              complete();
            }
          } finally {
            loop.close();
          }
        });
  }

  private <T> T attempt(Supplier<T> work) {
    return guard.call(
        () -> {
          if (failed) {
            throw new IllegalStateException("the encoder has failed; open a new one");
          }
          failed = true;
          T result = work.get();
          failed = false;
          return result;
        });
  }

  private EncodedFrame written(EncodedFrame result) {
    write(loop.writer());
    return result;
  }

  private void complete() {
    if (loop.summary().frames() == 0) {
      throw new SluiceException(name + ": not written, since there were no frames to encode");
    }
    write(loop.end());
    commit.run();
    loop.warnIfTargetMissed();
  }

  private void write(PacketWriter bytes) {
    try {
      bytes.writeTo(output);
      output.flush();
    } catch (IOException e) {
      throw Failures.writing(name, e);
    }
  }
}
