package io.sluice.eval;

import io.sluice.SluiceException;
import io.sluice.batch.Source;
import io.sluice.codec.Distortion;
import io.sluice.video.Frame;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** A decoded frame against its source, trusting nothing that an encoder reported. */
record Quality(Distortion distortion, Ssim ssim, double psnrRgb) {
  Run.Frame toFrame(boolean intra, int bytes, double lambda, double scale) {
    return new Run.Frame(
        intra,
        bytes,
        lambda,
        scale,
        distortion.psnrY(),
        distortion.psnrYuv(),
        ssim.luma(),
        ssim.all(),
        psnrRgb);
  }

  static List<Quality> of(Source source, Iterator<Frame> decoded) {
    return of(source, decoded, _ -> Double.NaN);
  }

  /** Takes what measures the frame that has just been decoded in RGB, given its source. */
  static List<Quality> of(Source source, Iterator<Frame> decoded, ToDoubleFunction<Frame> rgbPsnr) {
    var qualities = new ArrayList<Quality>();
    source.forEach(
        original -> {
          if (!decoded.hasNext()) {
            throw new SluiceException(source.path() + ": fewer frames came back than went in");
          }
          Frame picture = decoded.next();
          qualities.add(
              new Quality(
                  Distortion.between(original, picture),
                  Ssim.between(original, picture),
                  rgbPsnr.applyAsDouble(original)));
        });
    if (decoded.hasNext()) {
      throw new SluiceException(source.path() + ": more frames came back than went in");
    }
    return qualities;
  }
}
