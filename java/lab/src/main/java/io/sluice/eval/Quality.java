package io.sluice.eval;

import io.sluice.SluiceException;
import io.sluice.batch.Source;
import io.sluice.codec.Distortion;
import io.sluice.video.Frame;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** A decoded frame against its source, trusting nothing that an encoder reported. */
record Quality(Distortion distortion, Ssim ssim) {
  Run.Frame toFrame(boolean intra, int bytes, double lambda, double scale) {
    return new Run.Frame(
        intra,
        bytes,
        lambda,
        scale,
        distortion.psnrY(),
        distortion.psnrYuv(),
        ssim.luma(),
        ssim.all());
  }

  static List<Quality> of(Source source, Iterator<Frame> decoded) {
    var qualities = new ArrayList<Quality>();
    source.forEach(
        original -> {
          if (!decoded.hasNext()) {
            throw new SluiceException(source.path() + ": fewer frames came back than went in");
          }
          Frame picture = decoded.next();
          qualities.add(
              new Quality(Distortion.between(original, picture), Ssim.between(original, picture)));
        });
    if (decoded.hasNext()) {
      throw new SluiceException(source.path() + ": more frames came back than went in");
    }
    return qualities;
  }
}
