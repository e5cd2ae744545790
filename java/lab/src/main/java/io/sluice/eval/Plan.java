package io.sluice.eval;

import io.sluice.batch.CodecSetup;
import io.sluice.batch.Source;
import java.util.List;

/**
 * What to compare: every clip, under every codec, controller and GOP.
 *
 * @param clips the videos
 * @param codecs Sluice's
 * @param controllers each gets the sizes of the fixed runs as its targets
 * @param gops distances between intra frames
 * @param lambdas of the fixed runs; none stands for four that suit each codec
 * @param peers whether x264, x265 and SVT-AV1 run too, where ffmpeg has them
 * @param upstream whether colour, rate points and PSNR are those of the tests of DCVC's authors
 */
public record Plan(
    List<Source> clips,
    List<CodecSetup> codecs,
    List<Controller> controllers,
    List<Integer> gops,
    List<Double> lambdas,
    boolean peers,
    boolean upstream) {

  /**
   * A rate controller.
   *
   * @param label what tables call it
   * @param name what it is installed as
   * @param policy the absolute path of its weights; empty for those that ship
   * @param lookahead the frames that it may see ahead; the paper's see none
   */
  public record Controller(String label, String name, String policy, int lookahead) {}

  /** Drops repeats, and checks that there is a curve to draw. */
  public Plan {
    clips = clips.stream().distinct().toList();
    codecs = codecs.stream().distinct().toList();
    controllers = controllers.stream().distinct().toList();
    gops = gops.stream().distinct().toList();
    lambdas = lambdas.stream().distinct().sorted().toList();
    if (clips.isEmpty() || codecs.isEmpty() || gops.isEmpty()) {
      throw new IllegalArgumentException("an evaluation needs a clip, a codec and a GOP");
    }
    if (lambdas.size() == 1) {
      throw new IllegalArgumentException("BD-rate needs two values of lambda or more");
    }
  }
}
