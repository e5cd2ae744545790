package io.sluice.cli;

import io.sluice.train.ZhangTraining;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.cli.Options;

/** {@code sluice train zhang}. */
final class TrainZhangCommand implements Command {
  private static final int SCENES = 400;
  // Every example is kept, so a time too ends here.
  private static final int TIMED_SCENES = 20_000;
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
        TimeLimit.option(),
        TrainingClips.threadsOption(),
        TrainingClips.seed());
  }

  @Override
  public int run(Arguments args, Terminal terminal) {
    int most =
        args.integer("iterations", 1, 100_000).orElse(args.has("time") ? TIMED_SCENES : SCENES);
    var time = new TimeLimit(args);
    int scenes = 0;
    long seed = TrainingClips.seed(args);
    Path output = new Outputs(args, terminal).file(args.text("output").orElse("zhang.safetensors"));
    try (var clips = new TrainingClips(args, terminal);
        var training = new ZhangTraining(clips.model(), clips.all(), most, seed, clips.threads())) {
      try (var progress = terminal.progress("train", "scenes", time.total(most))) {
        while (scenes < time.update(scenes, most)) {
          training.gather();
          progress.update(++scenes, "");
        }
      }
      training.fit(STEPS_PER_SCENE * scenes).write(output);
    }
    terminal.print(output + ": trained on " + scenes + " scenes");
    return SUCCESS;
  }
}
