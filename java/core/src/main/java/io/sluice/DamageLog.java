package io.sluice;

import java.util.ArrayList;
import java.util.List;

/** Collects damage, in bounded memory however long and bad the stream is. */
final class DamageLog {
  private static final int MAX_ENTRIES = 1000;

  private final List<Damage> entries = new ArrayList<>();

  /** Records damage. Frames that directly follow concealed ones count under the first cause. */
  synchronized void add(long firstFrame, long frames, String cause) {
    Damage last = entries.isEmpty() ? null : entries.getLast();
    if (last != null
        && frames > 0
        && last.frames() > 0
        && last.firstFrame() + last.frames() == firstFrame) {
      entries.set(
          entries.size() - 1, new Damage(last.firstFrame(), last.frames() + frames, last.cause()));
    } else if (entries.size() < MAX_ENTRIES) {
      entries.add(new Damage(firstFrame, frames, cause));
    } else if (entries.size() == MAX_ENTRIES) {
      entries.add(new Damage(firstFrame, 0, "there is more damage from here on, not listed"));
    }
  }

  synchronized List<Damage> entries() {
    return List.copyOf(entries);
  }
}
