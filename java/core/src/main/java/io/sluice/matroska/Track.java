package io.sluice.matroska;

import java.util.stream.Stream;

/**
 * A track's description.
 *
 * @param entry its {@code TrackEntry}
 */
public record Track(Element entry) {
  /** The type of a video track. */
  public static final int VIDEO = 1;

  /** The type of an audio track. */
  public static final int AUDIO = 2;

  private static final long LONGEST_DELAY_NANOS = 60_000_000_000L;

  /** Returns the number that its blocks carry. */
  public int number() {
    return (int) entry.number(Id.TRACK_NUMBER, 0);
  }

  /** Returns {@link #VIDEO}, {@link #AUDIO}, or another number for subtitles. */
  public int type() {
    return (int) entry.number(Id.TRACK_TYPE, 0);
  }

  /** Returns Matroska's name for its codec, such as {@code A_AAC}. */
  public String codec() {
    return entry.text(Id.CODEC_ID).replaceAll("[^ -~]", "?");
  }

  /** Returns the bytes that its codec needs before its first block. */
  public byte[] codecPrivate() {
    return entry.child(Id.CODEC_PRIVATE).map(bytes -> bytes.data().clone()).orElse(new byte[0]);
  }

  /** Returns its language's code, or {@code und}. */
  public String language() {
    return entry.child(Id.LANGUAGE).isEmpty()
        ? "eng"
        : entry.text(Id.LANGUAGE).replaceAll("[^ -~]", "?");
  }

  /** Tells whether another track's blocks can follow this one's. */
  public boolean continuesWith(Track other) {
    return Stream.of(Id.TRACK_TYPE, Id.CODEC_ID, Id.CODEC_PRIVATE, Id.AUDIO)
        .allMatch(id -> entry.child(id).equals(other.entry.child(id)));
  }

  /** Returns by how much its blocks are played before their timestamps. */
  long delayMicros() {
    return Math.min(entry.number(Id.CODEC_DELAY, 0), LONGEST_DELAY_NANOS) / 1000;
  }
}
