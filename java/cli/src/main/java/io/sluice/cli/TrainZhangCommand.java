package io.sluice.cli;

import io.sluice.train.ZhangTraining;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;
import org.apache.commons.cli.Options;

/** {@code sluice train zhang}. */
final class TrainZhangCommand implements Command {
  private static final int SCENES = 400;
  private static final int STEPS_PER_SCENE = 15;

  @Override
  public Help help() {
    return new Help(
        "sluice train zhang CLIPS... [OPTIONS]",
        "Trains the two networks of the zhang controller, a baseline. CLIPS are videos, or folders of them.",
        List.of(
            "sluice train zhang clips/ -o zhang.safetensors",
            "sluice encode in.mp4 -o out.sluice --bitrate 500k --controller zhang --policy zhang.safetensors"));
  }

  @Override
  public Options options() {
    return TrainingClips.options(
        Flags.output("the weights (default zhang.safetensors)"),
        Flags.overwrite(),
        Flags.value("iterations", "N", "scenes to train on (default " + SCENES + ")"),
        TrainingClips.seed());
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    int scenes = args.integer("iterations", 1, 100_000).orElse(SCENES);
    long seed = TrainingClips.seed(args);
    Path output = new Outputs(args, terminal).file(args.text("output").orElse("zhang.safetensors"));
    try (var clips = new TrainingClips(args, terminal);
        var training = new ZhangTraining(clips.model(), clips.all(), scenes, seed)) {
      try (var progress = terminal.progress("train", "scenes", OptionalLong.of(scenes))) {
        for (int scene = 1; scene <= scenes; scene++) {
          training.gather();
          progress.update(scene, "");
        }
      }
      training.fit(STEPS_PER_SCENE * scenes).write(output);
    }
    terminal.print(output + ": trained on " + scenes + " scenes");
    return SUCCESS;
  }
}
