package io.sluice.eval;

import java.util.List;

/** A classical encoder, run through ffmpeg at its medium preset with no frame of delay. */
enum Peer {
  X264("x264", "h264"),
  X265("x265", "hevc");

  /** From the lowest rate up; they span about what lambda 256 to 2048 does. */
  static final List<Double> QPS = List.of(37.0, 34.0, 31.0, 28.0);

  private final String label;
  private final String format;

  Peer(String label, String format) {
    this.label = label;
    this.format = format;
  }

  String label() {
    return label;
  }

  /** Returns ffmpeg's name for its bare stream. */
  String format() {
    return format;
  }

  boolean isInstalled() {
    return Ffmpeg.hasEncoder("lib" + label);
  }

  /** Returns ffmpeg's output options. Neither writes its banner, which would count as bits. */
  List<String> options(int gop, String rate) {
    String common = "keyint=" + gop + ":scenecut=0:" + rate;
    String own =
        switch (this) {
          case X264 ->
              "-tune psnr,zerolatency -bsf:v filter_units=remove_types=6 -x264-params threads=1:";
          case X265 ->
              "-tune psnr -x265-params bframes=0:rc-lookahead=0:cutree=0:frame-threads=1:pools=1:"
                  + "info=0:log-level=none:";
        };
    return List.of(
        ("-c:v lib" + label + " -preset medium -f " + format + " " + own + common).split(" "));
  }
}
