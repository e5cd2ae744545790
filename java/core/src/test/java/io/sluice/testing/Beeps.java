package io.sluice.testing;

import io.sluice.matroska.Block;
import io.sluice.matroska.Contents;
import io.sluice.matroska.Element;
import io.sluice.matroska.Id;
import io.sluice.matroska.OtherTracks;
import io.sluice.matroska.Track;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A track of sound that starts early, a subtitle and a chapter, with a block every 40 ms. */
public final class Beeps implements OtherTracks {
  private final Deque<Block> blocks = new ArrayDeque<>();

  /** Makes so many blocks of sound. */
  public Beeps(int count) {
    for (int i = 0; i < count; i++) {
      blocks.add(
          new Block(0, 40_000L * i - 20_000, 0x80, Element.of(Id.BLOCK, "beep " + i), List.of()));
      if (i == 2) {
        blocks.add(
            new Block(1, 70_000, 0x80, Element.of(Id.BLOCK, "hello"), List.of()).lasting(500_000));
      }
    }
  }

  @Override
  public Contents contents() {
    return new Contents(
        List.of(track(Track.AUDIO, "A_PCM/INT/LIT"), track(17, "S_TEXT/UTF8")),
        List.of(new Contents.Chapter(0, 100_000, "one")),
        Map.of("TITLE", "beeps", "ARTIST", "a test"),
        List.of(),
        List.of());
  }

  @Override
  public @Nullable Block next(long micros) {
    return !blocks.isEmpty() && blocks.element().micros() <= micros ? blocks.remove() : null;
  }

  private static Track track(int type, String codec) {
    return new Track(
        Element.of(
            Id.TRACK_ENTRY, Element.of(Id.TRACK_TYPE, type), Element.of(Id.CODEC_ID, codec)));
  }
}
