package io.sluice.cli;

import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.tensor.Shim;
import io.sluice.train.Recipe;
import io.sluice.train.env.Clip;
import io.sluice.train.env.Threads;
import io.sluice.train.env.Validation;
import io.sluice.video.files.Clips;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.apache.commons.cli.Option;
import org.apache.commons.cli.Options;
import org.jspecify.annotations.Nullable;

/** The codec and the clips that a training or an experiment works on, read when first needed. */
final class TrainingClips implements AutoCloseable {
  private static final int HELD_OUT_ONE_IN = 10;
  private static final int MOST_THREADS = 32;

  private final Arena arena = Arena.ofShared();
  private final Terminal terminal;
  private final List<Path> named;
  private final List<Path> validationPaths;
  private final CodecModel model;
  private final Threads threads;
  private @Nullable List<Clip> all;
  private @Nullable Validation validation;

  TrainingClips(Arguments args, Terminal terminal) {
    this(args, terminal, Optional.empty());
  }

  /** Unless files are given, takes the shipped weights with this hash, which may be older ones. */
  TrainingClips(Arguments args, Terminal terminal, Optional<Long> modelHash) {
    this.terminal = terminal;
    named = Clips.find(args.operandPaths("CLIPS"));
    validationPaths = args.has("validate") ? Clips.find(args.paths("validate")) : List.of();
    var provider = CodecProvider.named(Flags.codec(args));
    model =
        modelHash
            .filter(_ -> !args.has("weights"))
            .flatMap(hash -> provider.loadShipped(hash, Flags.device(args)))
            .orElseGet(() -> provider.load(args.paths("weights"), Flags.device(args)));
    threads = new Threads(Math.min(Flags.threads(args), MOST_THREADS));
    // Scenes are too small to share among threads, and one thread sums in one order.
    Shim.setThreads(1);
  }

  /** Returns the options that every user of this class takes, and the given ones. */
  static Options options(Option... others) {
    Options options = Flags.of(others);
    List.of(Flags.codec(), Flags.weights(), Flags.device()).forEach(options::addOption);
    return options;
  }

  static Option validate() {
    return Flags.value(
        "validate",
        "CLIPS",
        "clips to validate on; may be repeated (default: every tenth of CLIPS, which is then not trained on)");
  }

  static Option threadsOption() {
    return Flags.value("threads", "N", "scenes that are coded at once (default 0: all cores)");
  }

  static Option seed() {
    return Flags.value("seed", "N", "decides all that is left to chance (default 1)");
  }

  static long seed(Arguments args) {
    return args.whole("seed", 0, Long.MAX_VALUE).orElse(1L);
  }

  /** Returns the recipe that {@code --recipe} names. */
  static Recipe recipe(Arguments args) {
    return args.value("recipe", Recipe::named).orElse(Recipe.TUNED);
  }

  /** Returns a recipe with the length of {@code --episode-frames}, if that is given. */
  static Recipe sized(Recipe recipe, Arguments args) {
    return args.integer("episode-frames", 2, 256).map(recipe::withEpisodeFrames).orElse(recipe);
  }

  Threads threads() {
    return threads;
  }

  CodecModel model() {
    return model;
  }

  /** Returns every clip among the operands. */
  List<Clip> all() {
    if (all == null) {
      all = read(named);
    }
    return all;
  }

  /** Returns the clips that are not held out for validation. */
  List<Clip> training() {
    return validationPaths.isEmpty() && named.size() > 1 ? pick(false) : all();
  }

  Validation validation() {
    if (validation == null) {
      if (validationPaths.isEmpty() && named.size() == 1) {
        terminal.warn(
            "there is only one clip, so validation will flatter the policy; add --validate");
      }
      List<Clip> clips = validationPaths.isEmpty() ? pick(true) : read(validationPaths);
      validation = new Validation(model, clips, List.of(32, 100), threads);
    }
    return validation;
  }

  @Override
  public void close() {
    model.close();
    arena.close();
  }

  private List<Clip> pick(boolean heldOut) {
    return IntStream.range(0, named.size())
        .filter(i -> (i % HELD_OUT_ONE_IN == 0) == heldOut)
        .mapToObj(all()::get)
        .toList();
  }

  private List<Clip> read(List<Path> paths) {
    var done = new AtomicInteger();
    try (var progress = terminal.progress("read", "clips", OptionalLong.of(paths.size()))) {
      return threads.map(
          paths.size(),
          i -> {
            Clip clip = Clip.read(paths.get(i), arena);
            progress.update(done.incrementAndGet(), "");
            return clip;
          });
    }
  }
}
