package io.sluice.eval;

import io.sluice.SluiceException;
import io.sluice.io.Ffmpeg;
import java.util.List;

/** A classical encoder, run through ffmpeg on one thread with no frame of delay. */
enum Peer {
  X264("x264", "libx264", "h264", "medium"),
  X265("x265", "libx265", "hevc", "medium"),
  SVT_7("svt-7", "libsvtav1", "obu", "7"),
  SVT_9("svt-9", "libsvtav1", "obu", "9");

  private final String label;
  private final String encoder;
  private final String format;
  private final String preset;

  Peer(String label, String encoder, String format, String preset) {
    this.label = label;
    this.encoder = encoder;
    this.format = format;
    this.preset = preset;
  }

  String label() {
    return label;
  }

  /** Returns ffmpeg's name for its bare stream. */
  String format() {
    return format;
  }

  /** Returns its settings of quality, from the lowest up, which span about lambda 256 to 2048. */
  List<Double> qualities() {
    return this == X264 || this == X265
        ? List.of(37.0, 34.0, 31.0, 28.0)
        : List.of(56.0, 49.0, 42.0, 35.0);
  }

  boolean isInstalled() {
    // Before 5.1, ffmpeg has no way to ask SVT-AV1 for low delay.
    try {
      String option = "-" + encoder.substring("lib".length()) + "-params ";
      return Ffmpeg.run(List.of("-h", "encoder=" + encoder)).contains(option);
    } catch (SluiceException _) {
      return false;
    }
  }

  /**
   * Returns ffmpeg's output options. None writes its banner, which would count as bits.
   *
   * @param setting one of its qualities, or if {@code controlled} kilobits a second
   */
  List<String> options(int gop, boolean controlled, long setting) {
    String common = "keyint=" + gop + ":scenecut=0:" + (controlled ? "bitrate=" : "qp=") + setting;
    String own =
        switch (this) {
          case X264 ->
              "-tune psnr,zerolatency -bsf:v filter_units=remove_types=6 -x264-params threads=1:"
                  + common;
          case X265 ->
              "-tune psnr -x265-params bframes=0:rc-lookahead=0:cutree=0:frame-threads=1:pools=1:"
                  + "info=0:log-level=none:"
                  + common;
          case SVT_7, SVT_9 ->
              (controlled ? "-b:v " + setting + "k" : "-crf " + setting)
                  + (" -g " + gop + " -svtav1-params lp=1:tune=1:pred-struct=1:rtc=1")
                  + (controlled ? ":rc=2:buf-sz=2000:buf-initial-sz=1500:buf-optimal-sz=1500" : "");
        };
    return List.of(
        ("-c:v " + encoder + " -preset " + preset + " -f " + format + " " + own).split(" "));
  }
}
