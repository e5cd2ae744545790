package io.sluice.cli;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.cli.Options;

/** Options that people type out of habit from ffmpeg, and what Sluice has in their place. */
final class FfmpegHabits {
  private static final Map<String, String> OURS =
      Map.ofEntries(
          Map.entry(
              "-i", "name the input with no option, as in sluice encode clip.mp4 -o clip.mkv"),
          Map.entry("-b|-b:v.*|-vb", "use --bitrate, as in --bitrate 500k"),
          Map.entry("--?crf|--?qp|-q:v|-qscale.*", "use --lambda, where larger is better"),
          Map.entry("-ss", "use --start"),
          Map.entry("-t|-to", "use --duration"),
          Map.entry("-an", "use --no-audio"),
          Map.entry(
              "-s|-vf|-filter:v",
              "use --resize for the size; for other filters, pipe ffmpeg's output in"),
          Map.entry("-r|-framerate", "use --fps"),
          Map.entry("-g|--keyint", "use --gop"),
          Map.entry("-bf", "use --bframes"),
          Map.entry("-fs", "use --target-size"),
          Map.entry("-map", "use --track for the video; all sound and subtitles are kept"),
          Map.entry("-vframes|-frames:v", "use --frames"),
          Map.entry("-c|-c:v|-codec:v|-vcodec", "use --codec"),
          Map.entry(
              "-c:[as]|-codec:[as]|-[as]codec|-b:a",
              "leave it out: sound and subtitles are kept as they are"),
          Map.entry("-pix_fmt", "use --pix-fmt"));

  private FfmpegHabits() {}

  /** Refuses the first such word, with a line that names our spelling. */
  static void refuse(List<String> words, Options options) {
    for (String word : words.stream().takeWhile(word -> !word.equals("--")).toList()) {
      if (!word.matches("-[-\\w:]+") || Files.exists(Path.of(word))) {
        continue;
      }
      Optional<String> ours =
          word.matches("-[a-z]{3,}") && options.hasLongOption(word)
              ? Optional.of("use -" + word)
              : OURS.entrySet().stream()
                  .filter(habit -> word.matches(habit.getKey()))
                  .map(Map.Entry::getValue)
                  .findAny();
      if (ours.isPresent()) {
        throw new UsageException(word + " is ffmpeg's option; " + ours.get());
      }
    }
  }
}
