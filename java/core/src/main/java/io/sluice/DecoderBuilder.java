package io.sluice;

import io.sluice.codec.CodecModel;
import io.sluice.loop.CodecChoice;
import io.sluice.loop.Resources;
import io.sluice.stream.StreamSource;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A decoder's settings, all of which have defaults. A stream names its own codec. */
public final class DecoderBuilder {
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

  /** Limits the threads that work on one frame. */
  public DecoderBuilder threads(int count) {
    threads = count;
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
    return open(new StreamSource(file));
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
    return new LiveDecoder(choice());
  }

  private Decoder open(StreamSource source) {
    var resources = new Resources();
    resources.add(source::close);
    return resources.closeOnFailure(() -> new Decoder(source, choice(), resources));
  }

  private CodecChoice choice() {
    return new CodecChoice(model, weights, device, threads);
  }
}
