package io.sluice.cli;

import io.sluice.SluiceException;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.Preset;
import io.sluice.codec.Tune;
import io.sluice.control.ControllerProvider;
import io.sluice.loop.Gop;
import io.sluice.stream.Syntax;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.Resize;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.commons.cli.Option;
import org.apache.commons.cli.Options;

/** Options that several commands share. With no argument a method defines one; with, reads it. */
final class Flags {
  private static final int MAX_THREADS = 1024;

  private Flags() {}

  /** Defines an option that takes a value. */
  static Option value(String name, String valueName, String description) {
    return Option.builder().longOpt(name).hasArg().argName(valueName).desc(description).get();
  }

  /** Defines an option that takes none. */
  static Option toggle(String name, String description) {
    return Option.builder().longOpt(name).desc(description).get();
  }

  static Options of(Option... options) {
    var set = new Options();
    for (var option : options) {
      set.addOption(option);
    }
    return set;
  }

  static Option help() {
    return new Option("h", "help", false, "show this text");
  }

  static Option quiet() {
    return new Option("q", "quiet", false, "log nothing but warnings and errors");
  }

  static Option output(String description) {
    return Option.builder("o").longOpt("output").hasArg().argName("OUT").desc(description).get();
  }

  static Option overwrite() {
    return new Option("y", "overwrite", false, "replace files that exist");
  }

  static Option weights() {
    return value("weights", "FILE", "the codec's weights; repeat it for several files");
  }

  static Option policy() {
    return value("policy", "FILE", "a trained controller's weights, in place of those that ship");
  }

  static Option codec() {
    return value("codec", "NAME", "lite (default), dvc, dcvc, dcvc-dc or dcvc-rt");
  }

  /** Keeps a slim codec's figures from being taken for the published model's. */
  static void noteSmallModel(Arguments args, Terminal terminal) {
    if (!args.has("weights") && args.has("codec")) {
      args.list("codec", name -> name).stream()
          .filter(List.of("dvc", "dcvc")::contains)
          .forEach(
              name ->
                  terminal.info(
                      name
                          + " with no --weights is the small model that ships, not the published one"));
    }
  }

  static String codec(Arguments args) {
    return args.value("codec", name -> installed(name, CodecProvider::named)).orElse("lite");
  }

  static Option controller() {
    return value(
        "controller",
        "NAME",
        "agent (default), agent-flat, fixed, r-lambda, cascade, pid, li, chen or zhang");
  }

  static Optional<String> controller(Arguments args) {
    return args.value("controller", name -> installed(name, ControllerProvider::named));
  }

  static Option preset() {
    return value("preset", "NAME", "fast, medium (default) or slow: time spent to save bits");
  }

  static Optional<Preset> preset(Arguments args) {
    return args.value("preset", Flags::presetNamed);
  }

  static Preset presetNamed(String name) {
    return Arrays.stream(Preset.values())
        .filter(preset -> preset.name().equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(
            () -> new IllegalArgumentException("'" + name + "' is none of fast, medium and slow"));
  }

  static Option tune() {
    return value(
        "tune",
        "NAME",
        "eye, which gives flat and dark areas more, or psnr (default: eye, and psnr with --lambda)");
  }

  static Tune tune(Arguments args) {
    return args.choice("tune", List.of("eye", "psnr"))
            .orElse(args.has("lambda") ? "psnr" : "eye")
            .equals("eye")
        ? Tune.EYE
        : Tune.PSNR;
  }

  static Option gop() {
    return value(
        "gop",
        "N|TIME",
        "a key frame exactly every N frames, or at each multiple of a time such as 2s (default: at cuts, and otherwise about every 8 seconds)");
  }

  static Gop gop(Arguments args) {
    if (args.text("gop").orElse("").matches(".*(s|:.*)")) {
      return args.value("gop", text -> new Gop.Time(Values.time(text))).orElseThrow();
    }
    return args.integer("gop", 1, Integer.MAX_VALUE)
        .<Gop>map(Gop.Frames::new)
        .orElse(Gop.automatic());
  }

  static Option bframes() {
    return value(
        "bframes",
        "N",
        "the most B-frames in a row, from 0 to 31 (default: as many as the codec takes where there is look-ahead, and 0 with --lambda)");
  }

  static Optional<Integer> bframes(Arguments args) {
    return args.integer("bframes", 0, Syntax.MAX_BFRAMES);
  }

  static Option lookahead(String usual) {
    return value(
        "lookahead", "N", "frames that the controller may see ahead (default " + usual + ")");
  }

  static Optional<Integer> lookahead(Arguments args) {
    return args.integer("lookahead", 0, 250);
  }

  static Option threads() {
    return value("threads", "N", "threads that work on a frame (default 0: all cores)");
  }

  static int threads(Arguments args) {
    return args.integer("threads", 0, MAX_THREADS)
        .filter(count -> count > 0)
        .orElse(Runtime.getRuntime().availableProcessors());
  }

  static Option device() {
    return value("device", "NAME", "cpu (default), cuda or cuda:N");
  }

  static String device(Arguments args) {
    return args.value("device", Values::device).orElse("cpu");
  }

  /** Defines the options that describe an input video. */
  static Options video() {
    return of(
        value("frames", "N", "read at most N frames"),
        value("size", "WxH", "the picture size of raw YUV, unless its name gives it"),
        value("pix-fmt", "NAME", "the layout of raw YUV, such as yuv420p (default) or yuv422p10le"),
        value("fps", "RATE", "the frame rate, such as 25, 29.97 or 30000/1001"));
  }

  /** Defines the options that choose a part of a video, and its size. */
  static Options part() {
    return of(
        value("start", "TIME", "begin at this time: 90.5, 1:30.5 or 0:01:30.5 (default 0)"),
        value("duration", "TIME", "encode at most so long a stretch (default: to the end)"),
        value(
            "resize", "SIZE", "720p for the shorter side, or 1280x720 exactly (default: as it is)"),
        value(
            "track", "N", "the video track, counted from 0 (default: the one that a player shows)"),
        toggle("no-audio", "drop the sound"));
  }

  /** Reads those and the options of {@link #video()}, and keeps a deep video's depth. */
  static ReadOptions part(Arguments args) {
    ReadOptions options = described(args);
    options = args.value("start", Values::time).map(options::withStart).orElse(options);
    ReadOptions started = options;
    options =
        args.value("duration", text -> started.withDuration(Values.time(text))).orElse(options);
    options = args.value("resize", Resize::parse).map(options::withResize).orElse(options);
    options = args.integer("track", 0, 1000).map(options::withTrack).orElse(options);
    return args.has("no-audio") ? options.withoutAudio() : options;
  }

  /** Reads the options of {@link #video()}, for a command that measures pictures at 8 bits. */
  static ReadOptions video(Arguments args) {
    return described(args).withEightBits().withoutAudio();
  }

  private static ReadOptions described(Arguments args) {
    var options = ReadOptions.DEFAULT;
    var size = args.value("size", Values::size);
    if (size.isPresent()) {
      options = options.withSize(size.get().width(), size.get().height());
    }
    options = args.value("pix-fmt", options::withPixelFormat).orElse(options);
    options = args.value("fps", Ratio::parseFrameRate).map(options::withFrameRate).orElse(options);
    return args.whole("frames", 1, Long.MAX_VALUE).map(options::withMaxFrames).orElse(options);
  }

  /**
   * Returns the name if {@code find} knows it. One that it does not is a wrong call, not bad input.
   */
  static String installed(String name, Consumer<String> find) {
    try {
      find.accept(name);
      return name;
    } catch (SluiceException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }
}
