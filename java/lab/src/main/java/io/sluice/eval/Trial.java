package io.sluice.eval;

import io.sluice.batch.Task;
import io.sluice.video.Frame;
import java.io.Serializable;
import java.util.Iterator;
import java.util.function.Function;

/** One encode, decode and measurement. */
sealed interface Trial extends Task<Trial.Result> permits SluiceTrial, PeerTrial {
  /** What was measured, and the bytes that it was measured on. */
  record Result(Run run, byte[] stream) implements Serializable {}

  /** Describes all that the result depends on, so that equal text may share a cached result. */
  String identity(Fingerprints fingerprints);

  /** Decodes this trial's stream, as far as the viewer looks. */
  <T> T decode(byte[] stream, Function<Iterator<Frame>, T> viewer);
}
