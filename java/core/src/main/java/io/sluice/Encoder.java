package io.sluice;

import io.sluice.loop.EncodingLoop;
import io.sluice.loop.Resources;
import io.sluice.loop.SizeLimit;
import io.sluice.loop.Step;
import io.sluice.matroska.OtherTracks;
import io.sluice.stream.StreamOutput;
import io.sluice.video.Frame;
import io.sluice.video.FrameClock;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.util.Collection;
import java.util.Iterator;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;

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
  private final RateLedger ledger;
  private final Resources resources;
  private final StreamOutput output;
  private final Consumer<? super EncodedFrame> listener;
  private final Optional<SizeLimit> size;
  private boolean failed;

  Encoder(
      EncodingLoop loop,
      RateLedger ledger,
      Resources resources,
      StreamOutput output,
      Optional<SizeLimit> size,
      Consumer<? super EncodedFrame> listener) {
    this.loop = loop;
    this.ledger = ledger;
    this.resources = resources;
    this.output = output;
    this.size = size;
    this.listener = listener;
  }

  /** Starts on the settings of an encoder for frames of this format. */
  public static EncoderBuilder builder(VideoFormat format) {
    return new EncoderBuilder(format);
  }

  /**
   * Codes a frame at once and writes its packet, after any that are held back. The frame is read in
   * place if it is in native memory, and copied first otherwise.
   *
   * @throws IllegalArgumentException if it is of another size; the encoder can go on
   * @throws SluiceException if coding or writing fails, after which closing acts as {@link #abort}
   *     does
   */
  public EncodedFrame encode(Frame frame) {
    loop.check(frame);
    var last = new AtomicReference<EncodedFrame>();
    attempt(
        () -> {
          prepare();
          loop.encode(frame, writing(last::set));
        });
    return Objects.requireNonNull(last.get());
  }

  /**
   * Takes a copy of a frame, and codes it once the {@link EncoderBuilder#lookahead look-ahead} has
   * seen enough, or on closing. That allows B-frames. Results go to {@link EncoderBuilder#onFrame}.
   * It fails as {@link #encode} does.
   */
  public void submit(Frame frame) {
    loop.check(frame);
    attempt(
        () -> {
          prepare();
          loop.submit(frame, writing(_ -> {}));
        });
  }

  /**
   * Codes each of these frames. After any failure, the source's too, closing acts as {@link #abort}
   * does: a video that turns out to be cut short never replaces an earlier file.
   *
   * <p>If the stream starts with a {@link VideoReader}, its length stands in for a missing {@link
   * EncoderBuilder#frameCount}, and so does a collection's size. Its sound, subtitles, chapters and
   * titles are kept, and its tags are used if the format has none. The controller may {@link
   * EncoderBuilder#lookahead look ahead}.
   */
  public void encodeAll(Iterable<Frame> frames) {
    encodeAll(frames, _ -> {});
  }

  /** Codes each of these frames as {@link #encodeAll(Iterable)} does, and hands on each result. */
  public void encodeAll(Iterable<Frame> frames, Consumer<? super EncodedFrame> results) {
    attempt(
        () -> {
          if (frames instanceof VideoReader video) {
            adopt(video);
          } else if (frames instanceof Collection<Frame> all) {
            loop.suggestLength(all.size(), 0);
          }
          prepare();
          EncodingLoop.Output written = writing(results);
          for (Iterator<Frame> source = frames.iterator(); ; ) {
            Frame frame;
            try {
              if (!source.hasNext()) {
                break;
              }
              frame = source.next();
            } catch (RuntimeException e) {
              // What reads a pipe gets the frames before the failure.
              loop.flush(written);
              throw e;
            }
            loop.check(frame);
            loop.submit(frame, written);
          }
          loop.flush(written);
          if (frames instanceof VideoReader) {
            output.takeRest(loop.endMicros());
          }
        });
  }

  /** Returns the totals so far. Any thread may ask, also after closing. */
  public EncodeSummary summary() {
    return ledger.summary();
  }

  /**
   * Closes the encoder without completing its stream. A file is dropped, and an earlier one of that
   * name stays; a stream of bytes is left without its end.
   */
  public void abort() {
    guard.close(resources::close);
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
          // An interrupt is how a recording is stopped, and must not cost its frames.
          boolean interrupted = Thread.interrupted();
          try {
            if (!failed) {
              complete();
            }
          } finally {
            resources.close();
            if (interrupted) {
              Thread.currentThread().interrupt();
            }
          }
        });
  }

  private void adopt(VideoReader video) {
    loop.suggestLength(
        video.frameCount().orElse(0), video.duration().map(FrameClock::micros).orElse(0L));
    loop.suggestTags(video.tags());
    video.preview().ifPresent(loop::offerPreview);
    OtherTracks others = video.otherTracks();
    if (!output.attach(others) && !others.contents().isEmpty()) {
      ledger.warn(
          "only the first video's "
              + others.contents().describe()
              + " can be kept; encode each by itself, and join them with StreamJoiner");
    }
  }

  private void prepare() {
    if (loop.nextNumber() == 0) {
      size.ifPresent(limit -> limit.impose(loop, output));
    }
  }

  private void attempt(Runnable work) {
    guard.call(
        () -> {
          if (failed) {
            throw new IllegalStateException("the encoder has failed; open a new one");
          }
          failed = true;
          work.run();
          failed = false;
          return work;
        });
  }

  private EncodingLoop.Output writing(Consumer<? super EncodedFrame> results) {
    return new EncodingLoop.Output() {
      @Override
      public void packet(long micros, boolean key, byte[] bytes) {
        output.write(loop.format(), micros, key, bytes);
      }

      @Override
      public void frame(Step step, Frame picture) {
        EncodedFrame frame = ledger.add(step, picture);
        listener.accept(frame);
        results.accept(frame);
      }
    };
  }

  private void complete() {
    loop.flush(writing(_ -> {}));
    if (ledger.summary().frames() == 0) {
      throw new SluiceException(
          output.name() + ": not written, since there were no frames to encode");
    }
    byte[] end = loop.end();
    ledger.addBytes(end.length);
    ledger.hold(loop.lastHoldSeconds());
    long written = output.finish(end, loop.endMicros());
    size.ifPresent(limit -> limit.check(written));
    output.commit();
    ledger.warnIfTargetMissed();
  }
}
