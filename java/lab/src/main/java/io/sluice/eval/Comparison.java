package io.sluice.eval;

import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.util.List;

/**
 * One crop of one frame, in the source and in each decode.
 *
 * @param worst whether it is the worst frame, or a typical one
 * @param frame its number
 * @param format of the video
 * @param source the crop before coding
 * @param decodes the crop after it
 */
public record Comparison(
    boolean worst, long frame, VideoFormat format, Frame source, List<Decode> decodes) {
  /**
   * One encoder's picture.
   *
   * @param label names the encoder
   * @param bitrate of its whole stream
   * @param psnr of the whole frame, weighted 6:1:1
   * @param ssim of the whole frame, over all planes
   * @param crop the samples
   */
  public record Decode(String label, double bitrate, double psnr, double ssim, Frame crop) {}
}
