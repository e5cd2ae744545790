package io.sluice.eval;

import java.io.Serializable;
import java.util.List;

/**
 * One stream, measured: its real size, and its decoded frames against the source.
 *
 * @param setting the lambda, the QP or the target in bits a second that it was coded with
 * @param bytes the stream's size
 * @param frameRate of the video
 * @param encodeSeconds how long coding took
 * @param frames in order
 */
public record Run(
    double setting, long bytes, double frameRate, double encodeSeconds, List<Frame> frames)
    implements Serializable {

  /**
   * One frame of a run.
   *
   * @param intra whether it was coded without references
   * @param bytes its share of the stream
   * @param lambda NaN for the peers
   * @param scale the paper's m
   * @param psnrY of luma, in decibels
   * @param psnrYuv of the planes, weighted 6:1:1
   * @param ssimY of luma
   * @param ssim of all planes
   * @param psnrRgb where a network that sees RGB was measured as its authors do; else NaN
   */
  public record Frame(
      boolean intra,
      int bytes,
      double lambda,
      double scale,
      double psnrY,
      double psnrYuv,
      double ssimY,
      double ssim,
      double psnrRgb)
      implements Serializable {
    /** Returns the PSNR by which controllers are compared: in RGB where that was measured. */
    public double judgedPsnr() {
      return Double.isNaN(psnrRgb) ? psnrYuv : psnrRgb;
    }
  }

  /** Checks that there is something to measure. */
  public Run {
    frames = List.copyOf(frames);
    if (frames.isEmpty() || bytes < 1) {
      throw new IllegalArgumentException("a run needs frames and bytes");
    }
  }

  /** Returns bits a second. */
  public double bitrate() {
    return 8 * frameRate * (double) bytes / frames.size();
  }

  /** Returns the frames' mean PSNR, weighted 6:1:1. */
  public double psnr() {
    return frames.stream().mapToDouble(Frame::psnrYuv).average().orElseThrow();
  }

  /** Returns the PSNR of the frames' mean squared error, which starving hard ones cannot raise. */
  public double pooledPsnr() {
    double errors = frames.stream().mapToDouble(f -> Math.pow(10, -f.judgedPsnr() / 10)).sum();
    return -10 * Math.log10(errors / frames.size());
  }

  /** Returns the frames' mean PSNR in RGB, or NaN. */
  public double rgbPsnr() {
    return frames.stream().mapToDouble(Frame::psnrRgb).average().orElseThrow();
  }

  /** Returns the frames' mean {@link Frame#judgedPsnr}. */
  public double judgedPsnr() {
    return frames.stream().mapToDouble(Frame::judgedPsnr).average().orElseThrow();
  }

  /** Returns the frames' mean PSNR in luma. */
  public double lumaPsnr() {
    return frames.stream().mapToDouble(Frame::psnrY).average().orElseThrow();
  }

  /** Returns the frames' mean SSIM, over all planes. */
  public double ssim() {
    return frames.stream().mapToDouble(Frame::ssim).average().orElseThrow();
  }

  /** Returns the frames' mean SSIM in luma. */
  public double lumaSsim() {
    return frames.stream().mapToDouble(Frame::ssimY).average().orElseThrow();
  }

  /** Returns the lowest PSNR of any frame, weighted 6:1:1. */
  public double worstPsnr() {
    return frames.stream().mapToDouble(Frame::psnrYuv).min().orElseThrow();
  }
}
