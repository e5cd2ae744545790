package io.sluice.experiment;

import io.sluice.SluiceException;
import io.sluice.agent.AgentProvider;
import io.sluice.agent.policy.Policy;
import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.control.ControllerProvider;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.RateController;
import io.sluice.train.env.Clip;
import io.sluice.train.env.ClipContext;
import io.sluice.train.env.Rollout;
import io.sluice.train.env.Scenario;
import io.sluice.train.env.Threads;
import io.sluice.train.env.Validation;
import java.lang.foreign.Arena;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * The experiments that need no training.
 *
 * @param model the codec's
 * @param policy the user's policy, where the one that ships is not meant
 * @param gop the distance between intra frames
 * @param lookahead the frames that controllers may see ahead
 * @param threads the clips that are coded at once, except where time is measured
 */
public record Measurements(
    CodecModel model, Optional<Path> policy, int gop, int lookahead, Threads threads) {
  /** The experiments by name. */
  public static final List<String> NAMES = List.of("search", "gain", "cut", "cost");

  private static final List<String> CONTROLLERS =
      List.of("r-lambda", "pid", "li", "chen", "zhang", "cascade", "agent-flat", "agent");
  private static final int FRAMES = 96;
  private static final int CUT = 21;
  private static final int TIMED_PASSES = 4;

  /** Runs one of the {@link #NAMES} on some videos, which {@code clips} reads at a small size. */
  public Findings run(String name, List<Path> videos, Supplier<List<Clip>> clips) {
    return switch (name) {
      case "search" -> search(clips.get());
      case "gain" -> gain(clips.get());
      case "cut" -> cut(clips.get());
      default -> cost(videos);
    };
  }

  /** Finds the best pattern of offsets for each clip. */
  private Findings search(List<Clip> clips) {
    var columns = new ArrayList<>(List.of("clip", "searched %", "cascade %", "agent %"));
    columns.addAll(AllocationSearch.TERMS);
    var table = Findings.of(columns.toArray(String[]::new));
    List<Validation.Case> cases = new Validation(model, clips, List.of(gop), threads).cases();
    threads
        .map(
            cases.size(),
            number -> {
              Validation.Case problem = cases.get(number);
              AllocationSearch.Found found = AllocationSearch.search(model, problem);
              var row =
                  new ArrayList<Object>(List.of(problem.clip().name(), found.score().rateChange()));
              List.of("cascade", "agent")
                  .forEach(name -> row.add(problem.score(code(name, problem)).rateChange()));
              row.addAll(found.offsets());
              return row.toArray();
            })
        .forEach(table::row);
    return table;
  }

  /** Compares the controllers, and the policy with its untrained start. */
  private Findings gain(List<Clip> clips) {
    var validation = new Validation(model, clips, List.of(gop), threads);
    var scores = new LinkedHashMap<String, Validation.Score>();
    CONTROLLERS.forEach(
        name ->
            scores.put(
                name,
                validation.score(
                    clip -> controller(name, clip), (_, task) -> task.withLookahead(lookahead))));
    Policy trained = agent();
    Policy untrained = Policy.untrained(trained.codec(), trained.design(), new SplittableRandom(1));
    scores.put(
        "agent, untrained",
        validation.score(
            clip -> new AgentProvider().create(untrained, clip.nominalFormat(), model),
            (_, task) -> task.withLookahead(lookahead)));
    var table =
        Findings.of("controller", "bits %", "rate error %", "largest error %", "worst frame dB");
    scores.forEach(
        (name, s) ->
            table.row(name, s.rateChange(), s.rateError(), s.largestError(), s.worstFrame()));
    return table;
  }

  /** Cuts from each clip to the next of its size. */
  private Findings cut(List<Clip> clips) {
    var joined = new ArrayList<Clip>();
    for (int i = 0; i < clips.size(); i++) {
      Clip first = clips.get(i);
      clips.stream()
          .skip(i + 1L)
          .filter(other -> other.format().equals(first.format()))
          .findFirst()
          .ifPresent(
              second -> {
                var frames = new ArrayList<>(first.head(CUT - 1).frames());
                frames.addAll(second.head(FRAMES - frames.size()).frames());
                joined.add(new Clip(first.name(), frames, 1));
              });
    }
    joined.removeIf(clip -> clip.length() < CUT + 8);
    if (joined.isEmpty()) {
      throw new SluiceException("a cut needs two clips of one size, with 30 frames or more");
    }
    List<Validation.Case> cases = new Validation(model, joined, List.of(gop), threads).cases();
    var table =
        Findings.of(
            "controller", "bits %", "rate error %", "largest error %", "8 frames from the cut, dB");
    for (String name : CONTROLLERS) {
      var scores = new ArrayList<Validation.Score>();
      double after = 0;
      for (Validation.Case problem : cases) {
        Rollout run = code(name, problem);
        scores.add(problem.score(run));
        after +=
            IntStream.range(CUT - 1, CUT + 7)
                    .mapToDouble(i -> run.psnr(i) - problem.fixed().psnr(i))
                    .sum()
                / 8;
      }
      Validation.Score mean = Validation.Score.mean(scores);
      table.row(
          name, mean.rateChange(), mean.rateError(), mean.largestError(), after / cases.size());
    }
    return table;
  }

  /** Times deciding against coding, on one thread's own clock, at each video's full size. */
  private Findings cost(List<Path> videos) {
    Policy agent = agent();
    var table =
        Findings.of("clip", "parameters", "MAC a pixel", "deciding ms", "coding ms", "deciding %");
    for (Path video : videos) {
      try (var arena = Arena.ofConfined()) {
        Clip clip = Clip.readWhole(video, FRAMES, arena);
        double target =
            Rollout.fixed(
                    model,
                    clip,
                    gop,
                    model.lambdaRange().clamp(model.rateHints().usualLambdas().max() / 2))
                .bitsPerFrame();
        var timed = new Timed();
        long start = 0;
        // Only the last pass counts: the others let the compiler settle.
        for (int pass = 0; pass < TIMED_PASSES; pass++) {
          timed = new Timed();
          start = threadNanos();
          Rollout.play(
              model,
              clip,
              Scenario.steady(gop, target).withLookahead(lookahead),
              timed.around(controller("agent", clip)));
        }
        double coding = (threadNanos() - start - timed.nanos) / 1e6 / clip.length();
        double deciding = timed.nanos / 1e6 / clip.length();
        table.row(
            clip.name(),
            agent.parameterCount(),
            (double) agent.multiplyAdds() / clip.format().pixels(),
            deciding,
            coding,
            100 * deciding / coding);
      }
    }
    return table;
  }

  private Policy agent() {
    return policy
        .map(Policy::read)
        .or(() -> AgentProvider.shipped(model))
        .orElseThrow(
            () -> new SluiceException("no policy ships for these weights; give one with --policy"));
  }

  private Rollout code(String name, Validation.Case problem) {
    return Rollout.play(
        model,
        problem.clip(),
        problem.scenario().withLookahead(lookahead),
        controller(name, problem.clip()));
  }

  private RateController controller(String name, Clip clip) {
    return ControllerProvider.named(name)
        .create(new ClipContext(model, clip, name.startsWith("agent") ? policy : Optional.empty()));
  }

  private static long threadNanos() {
    return ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
  }

  private static final class Timed {
    private long nanos;

    RateController around(RateController controller) {
      return new RateController() {
        @Override
        public Action plan(Observation observation) {
          nanos -= threadNanos();
          Action action = controller.plan(observation);
          nanos += threadNanos();
          return action;
        }

        @Override
        public void observe(Outcome outcome) {
          nanos -= threadNanos();
          controller.observe(outcome);
          nanos += threadNanos();
        }

        @Override
        public void close() {
          controller.close();
        }
      };
    }
  }
}
