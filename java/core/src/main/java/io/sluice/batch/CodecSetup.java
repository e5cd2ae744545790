package io.sluice.batch;

import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.Preset;
import io.sluice.video.VideoFormat;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/**
 * A codec, in a form that another process can load.
 *
 * @param name the codec's
 * @param weights absolute paths; none stands for the weights that ship
 * @param device {@code cpu}, {@code cuda} or {@code cuda:N}
 * @param preset how hard it searches
 * @param threads the most that work on one frame
 */
public record CodecSetup(
    String name, List<String> weights, String device, Preset preset, int threads)
    implements Serializable {
  /** Copies the list. */
  public CodecSetup {
    weights = List.copyOf(weights);
  }

  /** Describes a codec and its files. */
  public static CodecSetup of(
      String name, List<Path> weights, String device, Preset preset, int threads) {
    var paths = weights.stream().map(file -> file.toAbsolutePath().toString()).toList();
    return new CodecSetup(name, paths, device, preset, threads);
  }

  /** Returns what tables call it: its name, and its preset unless that is the default. */
  public String label() {
    return preset == Preset.MEDIUM ? name : name + "-" + preset.name().toLowerCase(Locale.ROOT);
  }

  /** Loads the model, which the caller closes. */
  public CodecModel load() {
    return CodecProvider.named(name).load(files(), device);
  }

  long memoryBytes(VideoFormat format) {
    return CodecProvider.named(name).memoryBytes(files(), format);
  }

  private List<Path> files() {
    return weights.stream().map(Path::of).toList();
  }
}
