package io.sluice.codec.paper;

import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.tensor.Shim;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Offers one of the paper's codecs. Weights ship only for the slim DVC and DCVC. */
public abstract sealed class PaperProvider implements CodecProvider {
  // A stream's hash covers the intra model's, so these can never become newer ones.
  private static final long LITE_1 = 0x0e85e4767aa33b13L;
  private static final long LITE_3 = 0xada042f4f38f852aL;
  private static final Map<Long, Architecture> SHIPPED =
      Map.of(0x7575fbd8e2a57560L, Architecture.DVC, 0xd575fe6d7fa07774L, Architecture.DCVC);

  private final Architecture architecture;

  private PaperProvider(Architecture architecture) {
    this.architecture = architecture;
  }

  @Override
  public String name() {
    return architecture.codecName();
  }

  @Override
  public CodecModel load(List<Path> weights, String device) {
    Shim.checkDevice(device);
    try (var arena = Arena.ofConfined()) {
      Parameters parameters =
          architecture
              .shipped()
              .filter(_ -> weights.isEmpty())
              .map(slim -> WeightFiles.shipped(slim, arena))
              .orElseGet(() -> WeightFiles.read(architecture, weights, arena));
      return new PaperModel(
          parameters,
          device,
          architecture.isFixedRate() ? intraModel(parameters.design().architecture()) : null);
    }
  }

  @Override
  public Optional<CodecModel> loadShipped(long hash, String device) {
    return SHIPPED.get(hash) == architecture
        ? Optional.of(load(List.of(), device))
        : Optional.empty();
  }

  /** Files that are given count as a network of full size. */
  @Override
  public long memoryBytes(List<Path> weights, VideoFormat format) {
    Architecture running =
        weights.isEmpty() ? architecture.shipped().orElse(architecture) : architecture;
    // The parameters as they are read, as the network's own copy, and as oneDNN packs them.
    long parameters = 3 * weights.stream().mapToLong(file -> file.toFile().length()).sum();
    return Memory.LIBTORCH_BYTES
        + parameters
        + Memory.estimate(new Design(running, 1, true), format);
  }

  /** Loads the codec of DVC's and DCVC's intra frames. */
  public static CodecModel intraModel(Architecture architecture) {
    return CodecProvider.named("lite")
        .loadShipped(architecture == Architecture.SLIM_DCVC ? LITE_3 : LITE_1, "cpu")
        .orElseThrow();
  }

  /** DVC: Lu et al., 2019. */
  public static final class Dvc extends PaperProvider {
    /** Creates the provider. */
    public Dvc() {
      super(Architecture.DVC);
    }
  }

  /** DCVC: Li, Li and Lu, 2021. */
  public static final class Dcvc extends PaperProvider {
    /** Creates the provider. */
    public Dcvc() {
      super(Architecture.DCVC);
    }
  }

  /** DCVC-DC: Li, Li and Lu, 2023. */
  public static final class DcvcDc extends PaperProvider {
    /** Creates the provider. */
    public DcvcDc() {
      super(Architecture.DCVC_DC);
    }
  }

  /** DCVC-RT: Jia et al., 2025. */
  public static final class DcvcRt extends PaperProvider {
    /** Creates the provider. */
    public DcvcRt() {
      super(Architecture.DCVC_RT);
    }
  }
}
