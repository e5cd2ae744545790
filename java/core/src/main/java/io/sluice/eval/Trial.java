package io.sluice.eval;

import io.sluice.batch.Task;

/** One encode, decode and measurement. */
sealed interface Trial extends Task<Run> permits SluiceTrial, PeerTrial {
  /** Describes all that the result depends on, so that equal text may share a cached result. */
  String identity(Fingerprints fingerprints);
}
