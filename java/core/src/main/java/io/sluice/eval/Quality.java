package io.sluice.eval;

import io.sluice.SluiceException;
import io.sluice.batch.Source;
import io.sluice.codec.Distortion;
import io.sluice.video.Frame;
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
          distortions.add(Distortion.between(original, decoded.next()));
        });
    if (decoded.hasNext()) {
      throw new SluiceException(source.path() + ": more frames came back than went in");
    }
    return distortions;
  }
}
