package io.sluice.cli.report;

import io.sluice.EncodedFrame;
import io.sluice.eval.Comparison;
import io.sluice.eval.Crop;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Keeps crops of an encode's worst frame, and of evenly spaced ones, in bounded memory. */
final class Samples {
  private static final int MOST = 64;

  private final List<Sample> spaced = new ArrayList<>();
  private @Nullable Sample worst;
  // Odd, so that the frames take every place in a controller's pattern.
  private long spacing = 1;

  private record Sample(long frame, double psnr, double ssim, Frame source, Frame decoded) {}

  void add(Frame source, Frame picture, EncodedFrame coded, double ssim) {
    double psnr = coded.distortion().psnrYuv();
    boolean worse = worst == null || psnr < worst.psnr();
    boolean due = coded.index() % spacing == 0;
    if (worse || due) {
      Crop crop = Crop.ofMostDetail(source);
      var sample = new Sample(coded.index(), psnr, ssim, crop.of(source), crop.of(picture));
      worst = worse ? sample : worst;
      if (due) {
        spaced.add(sample);
      }
    }
    if (spaced.size() > MOST) {
      spacing *= 3;
      spaced.removeIf(sample -> sample.frame() % spacing != 0);
    }
  }

  /** Returns the kept frame that is nearest to this PSNR, and the worst. */
  List<Comparison> comparisons(double typicalPsnr, VideoFormat format, double bitrate) {
    if (worst == null) {
      return List.of();
    }
    Sample typical =
        Collections.min(spaced, Comparator.comparingDouble(s -> Math.abs(s.psnr() - typicalPsnr)));
    return List.of(compare(false, typical, format, bitrate), compare(true, worst, format, bitrate));
  }

  private static Comparison compare(
      boolean worst, Sample sample, VideoFormat format, double bitrate) {
    var decode =
        new Comparison.Decode("decoded", bitrate, sample.psnr(), sample.ssim(), sample.decoded());
    return new Comparison(worst, sample.frame(), format, sample.source(), List.of(decode));
  }
}
