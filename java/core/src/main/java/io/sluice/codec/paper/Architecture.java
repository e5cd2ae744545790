package io.sluice.codec.paper;

import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The facts about each codec that are not in its network. */
public enum Architecture {
  DVC("dvc", 256, 2048, "2048.model"),
  SLIM_DVC("dvc", 64, 8192, "slim-dvc-1.safetensors"),
  DCVC("dcvc", 256, 2048, "model_dcvc_quality_3_psnr.pth"),
  SLIM_DCVC("dcvc", 64, 8192, "slim-dcvc-1.safetensors"),
  DCVC_DC("dcvc-dc", 85, 840, "cvpr2023_image_psnr.pth.tar and cvpr2023_video_psnr.pth.tar"),
  DCVC_RT("dcvc-rt", 1, 768, "cvpr2025_image.pth.tar and cvpr2025_video.pth.tar");

  private static final int HIGHEST_INDEX = 63;

  private final String codecName;
  private final double minLambda;
  private final double maxLambda;
  private final String officialFiles;

  Architecture(String codecName, double minLambda, double maxLambda, String officialFiles) {
    this.codecName = codecName;
    this.minLambda = minLambda;
    this.maxLambda = maxLambda;
    this.officialFiles = officialFiles;
  }

  public String codecName() {
    return codecName;
  }

  /** Returns what the shim calls its network. */
  public String networkName() {
    return isSlim() ? "slim-" + codecName : codecName;
  }

  /** Tells whether it is one of our own small networks, which see YCbCr. */
  public boolean isSlim() {
    return this == SLIM_DVC || this == SLIM_DCVC;
  }

  /** Returns the slim network that runs in this one's place when no weights are given. */
  Optional<Architecture> shipped() {
    return Stream.of(SLIM_DVC, SLIM_DCVC)
        .filter(slim -> slim.codecName.equals(codecName))
        .findAny();
  }

  String officialFiles() {
    return officialFiles;
  }

  public LambdaRange lambdaRange() {
    return new LambdaRange(minLambda, maxLambda);
  }

  /**
   * The slim DVC's offsets are the best of a coarse search by BD-rate on the validation clips, and
   * the slim DCVC takes the same. DCVC-DC and DCVC-RT make some frames better by themselves, so
   * they need none.
   */
  RateHints rateHints() {
    var plain = RateHints.of(lambdaRange());
    return !isSlim()
        ? plain
        : plain
            .withUsualLambdas(DVC.lambdaRange())
            .withIntraOffset(2.5)
            .withCascade(List.of(1.0, 0.0, 0.0, 0.0, 0.5, 0.0, 0.0, 0.0));
  }

  /** Tells whether it was published for one rate a checkpoint, and with no intra network. */
  public boolean isFixedRate() {
    return this != DCVC_DC && this != DCVC_RT;
  }

  List<Part> parts() {
    return isFixedRate() ? List.of(Part.INTER) : List.of(Part.INTRA, Part.INTER);
  }

  /** Returns the published quality index, from 0 to 63, that is linear in the log of lambda. */
  double qualityIndex(double lambda) {
    double along =
        StrictMath.log(lambdaRange().clamp(lambda) / minLambda)
            / StrictMath.log(maxLambda / minLambda);
    // A little coarser than a stream's grid of lambda, so that each whole index can be hit exactly.
    int steps = this == DCVC_RT ? 16 : 4;
    return Math.rint(along * HIGHEST_INDEX * steps) / steps;
  }

  /** A network that is published in a file of its own. */
  public enum Part {
    INTRA("intra.", "image model"),
    INTER("inter.", "video model");

    private final String prefix;
    private final String description;

    Part(String prefix, String description) {
      this.prefix = prefix;
      this.description = description;
    }

    /** Returns what the shim puts before the names of this part's tensors. */
    String prefix() {
      return prefix;
    }

    String description() {
      return description;
    }
  }
}
