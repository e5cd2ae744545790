package io.sluice;

import io.sluice.loop.EncodingLoop;
import io.sluice.loop.Resources;
import io.sluice.loop.Step;
import io.sluice.video.Frame;
import io.sluice.video.FrameClock;
import io.sluice.video.Images;
import io.sluice.video.Plane;
import io.sluice.video.VideoFormat;
import java.awt.image.BufferedImage;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Flow;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Turns each frame into one packet at once, for a {@link LiveDecoder} at the far end of a network.
 * Open one with {@link EncoderBuilder#openLive}.
 *
 * <p>Any thread may encode, one at a time; a second at once gets an {@link IllegalStateException}.
 * The methods that steer it may be called from any thread at any time, and act on the next frame.
 */
public final class LiveEncoder implements AutoCloseable {
  private final CallGuard guard = new CallGuard("encoder");
  private final EncodingLoop.Settings settings;
  private final Opener opener;
  private final RateLedger ledger;
  private final Resources resources;
  private final Consumer<? super EncodedFrame> listener;
  // Each size of picture has a loop of its own.
  private volatile EncodingLoop loop;
  private Resources loopResources;
  private @Nullable Frame converted;

  /** Opens a loop, and leaves it to some resources to close. */
  interface Opener {
    EncodingLoop open(EncodingLoop.Settings settings, Resources own);
  }

  LiveEncoder(
      EncodingLoop.Settings settings,
      Opener opener,
      RateLedger ledger,
      Resources resources,
      Consumer<? super EncodedFrame> listener) {
    this.settings = settings;
    this.opener = opener;
    this.ledger = ledger;
    this.resources = resources;
    this.listener = listener;
    loopResources = new Resources();
    resources.add(() -> loopResources.close());
    loop = opener.open(settings, loopResources);
  }

  /** Returns the format of the last frame, or else the one that it was opened with. */
  public VideoFormat format() {
    return loop.format();
  }

  /**
   * Codes a frame that was captured at this time, on any clock. Frames may be skipped: the bitrate
   * and the buffer go by the time that passes, and the receiver gets the times back.
   */
  public Packet encode(Frame frame, Duration captured) {
    return encode(frame.at(captured));
  }

  /**
   * Codes a frame. It is read in place if it is in native memory, and copied first otherwise. One
   * of another size than the last becomes a key frame, and the stream goes on at that size.
   */
  public Packet encode(Frame frame) {
    return guard.call(() -> packetOf(frame));
  }

  /**
   * Codes a frame whose planes start at the buffers' positions, which stay as they are. They have
   * the size of {@link #format}. Direct buffers are read in place.
   *
   * @param lumaStride bytes from one row of {@code y} to the next
   * @param chromaStride the same for {@code u} and {@code v}
   */
  public Packet encode(ByteBuffer y, int lumaStride, ByteBuffer u, ByteBuffer v, int chromaStride) {
    VideoFormat format = loop.format();
    int width = (format.width() + 1) / 2;
    int height = (format.height() + 1) / 2;
    return encode(
        new Frame(
            new Plane(MemorySegment.ofBuffer(y), format.width(), format.height(), lumaStride),
            new Plane(MemorySegment.ofBuffer(u), width, height, chromaStride),
            new Plane(MemorySegment.ofBuffer(v), width, height, chromaStride)));
  }

  /** Codes an image, converted to YCbCr by the format's matrix and range. */
  public Packet encode(BufferedImage image) {
    return guard.call(
        () -> {
          VideoFormat sized = format().withSize(image.getWidth(), image.getHeight());
          if (converted == null
              || converted.width() != sized.width()
              || converted.height() != sized.height()) {
            converted = Frame.allocate(Arena.ofAuto(), sized);
          }
          Images.toFrame(image, sized, converted);
          return packetOf(converted);
        });
  }

  /**
   * Returns a publisher of the packets of these frames, for one subscriber. Its demand passes
   * straight to {@code frames}, so nothing is queued, and each frame is coded on the thread that
   * delivers it. The encoder stays the caller's to close.
   */
  public Flow.Publisher<Packet> packets(Flow.Publisher<? extends Frame> frames) {
    guard.checkOpen();
    return new PacketPublisher(frames, this::encode);
  }

  /**
   * Changes the target.
   *
   * @throws IllegalStateException if the encoder was opened without one
   */
  public void setBitrate(double bitsPerSecond) {
    guard.checkOpen();
    loop.target().setBitrate(bitsPerSecond);
  }

  /**
   * Changes the buffer of {@link EncoderBuilder#buffer}, which keeps its bits as far as they fit.
   */
  public void setBuffer(double maxrate, double bufsize) {
    guard.checkOpen();
    loop.target().setBuffer(maxrate, bufsize);
  }

  /** Tells the controller how long packets now wait in the network's queues. */
  public void setQueueDelay(Duration delay) {
    guard.checkOpen();
    loop.target().setQueueSeconds(Math.max((double) FrameClock.micros(delay) / 1e6, 0));
  }

  /** Makes the next frame that fits the buffer an intra frame, from which a new GOP is counted. */
  public void requestKeyFrame() {
    guard.checkOpen();
    loop.requestKeyFrame();
  }

  /** Tells the encoder that one frame's packet was lost, as {@link #reportLoss(Loss)} does. */
  public void reportLoss(long frame) {
    reportLoss(new Loss(frame, frame));
  }

  /**
   * Tells the encoder what the receiver lacks, so that the next frame does not depend on it. It is
   * predicted from the last frame before the loss if that is still kept, and is intra otherwise. To
   * report a loss again, after it has been mended, costs nothing.
   */
  public void reportLoss(Loss loss) {
    guard.checkOpen();
    loop.reportLoss(loss.firstFrame(), loss.lastFrame());
  }

  /**
   * Returns the packet that ends the stream. After it a receiver knows of losses among the last
   * frames, and the packets written end to end are a complete file.
   */
  public byte[] endMark() {
    return guard.call(
        () -> {
          byte[] end = loop.end();
          ledger.addBytes(end.length);
          return end;
        });
  }

  /** Returns the totals so far. Any thread may ask, also after closing. */
  public EncodeSummary summary() {
    return ledger.summary();
  }

  @Override
  public void close() {
    guard.close(
        () -> {
          resources.close();
          ledger.warnIfTargetMissed();
        });
  }

  /** Goes on at a frame's size, and returns the frame with the time that the last loop expected. */
  private Frame resizeFor(Frame frame) {
    var resized =
        settings.resized(format().withSize(frame.width(), frame.height()), loop.nextNumber());
    Duration due = FrameClock.duration(loop.endMicros());
    var own = new Resources();
    loop = own.closeOnFailure(() -> opener.open(resized, own));
    loopResources.close();
    loopResources = own;
    return frame.at(frame.time().orElse(due));
  }

  private Packet packetOf(Frame given) {
    Frame frame =
        given.width() == format().width() && given.height() == format().height()
            ? given
            : resizeFor(given);
    var output =
        new EncodingLoop.Output() {
          private byte[] bytes = {};
          private @Nullable Packet packet;

          @Override
          public void packet(long micros, boolean key, byte[] laidOut) {
            bytes = laidOut;
          }

          @Override
          public void frame(Step step, Frame picture) {
            packet = new Packet(bytes, ledger.add(step, picture));
            listener.accept(packet.frame());
          }
        };
    loop.encode(frame, output);
    return Objects.requireNonNull(output.packet);
  }
}
