package io.sluice.video.ffmpeg;

import java.util.List;

/**
 * How a container's timestamps pass through Matroska, in which none may be negative or go back. All
 * are moved later, and wherever the clock restarts, later again by more than any clock shows. Video
 * and sound are moved alike, so they stay on one clock.
 */
final class Stamps {
  private static final int LEAD_SECONDS = 100_000;
  private static final String AFTER_A_RESTART =
      "'if(lt(%1$s+ld(0),%2$s-0.1/TB),st(0,ld(0)+1e6/TB));%1$s+ld(0)'";

  /** The filter for video. */
  static final String VIDEO_FILTER = "setpts=" + AFTER_A_RESTART.formatted("PTS", "PREV_OUTPTS");

  /** The bitstream filter for sound. In 5.1 its {@code TB} is right only if that is Matroska's. */
  static final String AUDIO_FILTER =
      "setts=ts=" + AFTER_A_RESTART.formatted("TS", "PREV_OUTDTS").replace(",", "\\,");

  /** The options of the output. */
  static final List<String> MATROSKA =
      List.of(
          "-map_chapters",
          "-1",
          "-output_ts_offset",
          Integer.toString(LEAD_SECONDS),
          "-allow_raw_vfw",
          "1",
          "-write_crc32",
          "0",
          "-flush_packets",
          "1",
          "-f",
          "matroska");

  private Stamps() {}

  /** Returns the timestamp of a block, in seconds. */
  static double of(long micros) {
    return (double) micros / 1e6 - LEAD_SECONDS;
  }
}
