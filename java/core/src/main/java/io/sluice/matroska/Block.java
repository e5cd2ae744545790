package io.sluice.matroska;

import java.util.ArrayList;
import java.util.List;

/**
 * One packet of a track.
 *
 * @param track its place among {@link Contents#tracks}
 * @param micros when it is played
 * @param flags the byte that says if it is a key frame, and how it is laced
 * @param payload an element whose data are the codec's bytes
 * @param notes what else its {@code BlockGroup} holds, with a duration in milliseconds
 */
public record Block(int track, long micros, int flags, Element payload, List<Element> notes) {
  static final int KEY = 0x80;

  /** Keeps a copy of the list. */
  public Block {
    notes = List.copyOf(notes);
  }

  /** Returns the codec's bytes, which must not be changed. */
  public byte[] bytes() {
    return payload.data();
  }

  /** Returns no fewer bytes than it takes in a file, and hardly more. */
  public int storedBytes() {
    return MatroskaWriter.layOut(this, 1, 0).length
        + (notes.isEmpty() ? 0 : MatroskaWriter.BYTES_A_CLUSTER);
  }

  /** Returns how long it lasts, if it says so, as subtitles do; else 0. */
  public long durationMicros() {
    return 1000
        * notes.stream()
            .filter(note -> note.id() == Id.BLOCK_DURATION)
            .mapToLong(note -> Math.min(note.number(), Integer.MAX_VALUE))
            .findAny()
            .orElse(0);
  }

  /** Returns it at another time. */
  public Block at(long time) {
    return new Block(track, time, flags, payload, notes);
  }

  /** Returns it with another duration. */
  public Block lasting(long duration) {
    var changed = new ArrayList<>(notes);
    changed.removeIf(note -> note.id() == Id.BLOCK_DURATION);
    changed.add(Element.of(Id.BLOCK_DURATION, Math.max(duration, 0) / 1000));
    return new Block(track, micros, flags, payload, changed);
  }
}
