package io.sluice;

import io.sluice.codec.CodecModel;
import io.sluice.loop.CodecChoice;
import io.sluice.loop.FrameDecoder;
import io.sluice.loop.Resources;
import io.sluice.stream.StreamSource;
import io.sluice.video.VideoFormat;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A decoder's settings, all of which have defaults. A stream names its own codec. */
public final class DecoderBuilder {
  static final int USUAL_MAX_PIXELS = 8192 * 4352;

  private long maxPixels = USUAL_MAX_PIXELS;
  private List<Path> weights = List.of();
  private @Nullable CodecModel model;
  private int threads = Runtime.getRuntime().availableProcessors();
  private String device = "cpu";

  DecoderBuilder() {}

  /** Gives the codec files of weights in place of those that ship. */
  public DecoderBuilder weights(List<Path> files) {
    weights = List.copyOf(files);
    return this;
  }

  /** Uses a loaded model, so that many decoders share one copy. The caller closes it. */
  public DecoderBuilder model(CodecModel shared) {
    model = shared;
    return this;
  }

  /** Limits the threads that work on one frame. 0 is all cores. */
  public DecoderBuilder threads(int count) {
    threads = count == 0 ? Runtime.getRuntime().availableProcessors() : count;
    return this;
  }

  /**
   * Refuses pictures of more luma samples, before any memory is taken for them. A few bytes can
   * declare any size, and a decoder needs about 22 bytes a sample. The default is 8192 by 4352.
   */
  public DecoderBuilder maxPixels(long samples) {
    if (samples < 1) {
      throw new IllegalArgumentException("the limit on pixels must be above 0, not " + samples);
    }
    maxPixels = samples;
    return this;
  }

  /** Chooses {@code cpu}, which is the default, {@code cuda} or {@code cuda:N}. */
  public DecoderBuilder device(String name) {
    device = name;
    return this;
  }

  /**
   * Opens a file.
   *
   * @throws SluiceException if it is no stream, or needs another codec or other weights
   */
  public Decoder open(Path file) {
    return open(StreamSource.open(file));
  }

  /**
   * Opens a stream of bytes, which is closed with the decoder or if this call fails.
   *
   * @param name what messages call it
   * @throws SluiceException if it is no stream, or needs another codec or other weights
   */
  public Decoder open(InputStream input, String name) {
    return open(new StreamSource(input, name));
  }

  /** Opens a decoder for a {@link LiveEncoder}'s packets. */
  public LiveDecoder openLive() {
    return new LiveDecoder(opener());
  }

  private Decoder open(StreamSource source) {
    var resources = new Resources();
    resources.add(source::close);
    return resources.closeOnFailure(() -> new Decoder(source, opener(), resources));
  }

  private FrameDecoder.Opener opener() {
    var choice = new CodecChoice(model, weights, device, threads);
    long limit = maxPixels;
    return (header, name) -> {
      VideoFormat format = header.format();
      if (format.pixels() > limit) {
        throw new SluiceException(
            name
                + ": its pictures are "
                + format.width()
                + "x"
                + format.height()
                + ", past the limit of "
                + limit
                + " pixels; --max-pixels raises that");
      }
      return FrameDecoder.open(header, choice, name);
    };
  }
}
