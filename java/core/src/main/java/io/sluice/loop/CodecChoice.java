package io.sluice.loop;

import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.plugin.Providers;
import io.sluice.stream.StreamHeader;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Where a codec's model comes from, and where it runs.
 *
 * @param shared a model that the user loaded and will close
 * @param weights files to load one from otherwise
 * @param device as {@link CodecProvider#load} takes it
 * @param threads the most that work on one frame
 */
public record CodecChoice(
    @Nullable CodecModel shared, List<Path> weights, String device, int threads) {
  public CodecChoice {
    weights = List.copyOf(weights);
    if (threads < 1) {
      throw new IllegalArgumentException("threads must be 1 or more, not " + threads);
    }
    if (shared != null && !weights.isEmpty()) {
      throw new IllegalArgumentException("give either a loaded model or files of weights");
    }
  }

  /**
   * Returns the model for a stream: the one that it names, if that ships and no files were given.
   */
  CodecModel loadFor(StreamHeader header, Resources owner) {
    boolean mayShip =
        shared == null
            ? weights.isEmpty()
            : shared.hash() != header.modelHash() && isInstalled(header.codec());
    Optional<CodecModel> shipped =
        mayShip
            ? CodecProvider.named(header.codec()).loadShipped(header.modelHash(), device)
            : Optional.empty();
    shipped.ifPresent(model -> owner.add(model::close));
    return shipped.orElseGet(() -> load(header.codec(), owner));
  }

  private static boolean isInstalled(String codec) {
    return Providers.of(CodecProvider.class).stream()
        .anyMatch(provider -> provider.name().equals(codec));
  }

  /** Returns the model, and leaves it to {@code owner} to close if it was loaded for this call. */
  public CodecModel load(String codec, Resources owner) {
    if (shared != null) {
      return shared;
    }
    CodecModel model = CodecProvider.named(codec).load(weights, device);
    owner.add(model::close);
    return model;
  }
}
