package io.sluice.codec;

import io.sluice.error.Failure;
import io.sluice.plugin.Providers;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.TreeSet;

/** Makes a codec available by name, through {@link ServiceLoader}. */
public interface CodecProvider {
  /** Returns the name that users type and streams record: at most 32 ASCII characters. */
  String name();

  /**
   * Loads a model.
   *
   * @param weights the user's files; none stands for the weights that ship with the codec
   * @param device {@code cpu}, {@code cuda} or {@code cuda:N}
   * @throws io.sluice.SluiceException if the files do not fit, or the device cannot be used
   */
  CodecModel load(List<Path> weights, String device);

  /**
   * Loads the weights that ship with the codec under this hash, if there are any. A codec whose
   * weights have been replaced by better ones keeps the old, for the streams that name them.
   */
  default Optional<CodecModel> loadShipped(long hash, String device) {
    return Optional.empty();
  }

  /**
   * Returns about the most memory, outside the heap, that a model of these weights and one codec
   * take to encode such a video. It is asked on a machine that may be unable to load them. The
   * default is that of 64 pictures.
   */
  default long memoryBytes(List<Path> weights, VideoFormat format) {
    return 64 * Frame.byteSize(format);
  }

  /**
   * Finds an installed codec.
   *
   * @throws io.sluice.SluiceException if there is none of that name
   */
  static CodecProvider named(String name) {
    var known = new TreeSet<String>();
    for (var provider : Providers.of(CodecProvider.class)) {
      if (provider.name().equals(name)) {
        return provider;
      }
      known.add(provider.name());
    }
    throw Failure.of(
        "there is no codec named '" + name + "'; choose from " + String.join(", ", known));
  }
}
