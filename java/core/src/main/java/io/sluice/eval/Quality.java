package io.sluice.eval;

import io.sluice.SluiceException;
import io.sluice.batch.Source;
import io.sluice.codec.Distortion;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import java.lang.foreign.ValueLayout;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** Measures decoded frames against their source, trusting nothing that an encoder reported. */
final class Quality {
  private Quality() {}

  static List<Distortion> of(Source source, Iterator<Frame> decoded) {
    var distortions = new ArrayList<Distortion>();
    source.forEach(
        original -> {
          if (!decoded.hasNext()) {
            throw new SluiceException(source.path() + ": fewer frames came back than went in");
          }
          Frame result = decoded.next();
          distortions.add(
              new Distortion(
                  mse(original.y(), result.y()),
                  mse(original.u(), result.u()),
                  mse(original.v(), result.v())));
        });
    if (decoded.hasNext()) {
      throw new SluiceException(source.path() + ": more frames came back than went in");
    }
    return distortions;
  }

  private static double mse(Plane a, Plane b) {
    long sum = 0;
    for (int y = 0; y < a.height(); y++) {
      var rowA = a.row(y);
      var rowB = b.row(y);
      // 16,384 squares of 255 fit an int.
      int row = 0;
      for (int x = 0; x < a.width(); x++) {
        int error =
            Byte.toUnsignedInt(rowA.get(ValueLayout.JAVA_BYTE, x))
                - Byte.toUnsignedInt(rowB.get(ValueLayout.JAVA_BYTE, x));
        row += error * error;
      }
      sum += row;
    }
    return (double) sum / a.width() / a.height();
  }
}
