package io.sluice.eval;

import io.sluice.batch.CodecSetup;
import io.sluice.batch.Encoding;
import io.sluice.batch.Rate;
import io.sluice.batch.Source;
import io.sluice.batch.Workers;
import io.sluice.codec.CodecModel;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.Tune;
import io.sluice.control.ControllerProvider;
import io.sluice.loop.Gop;
import io.sluice.video.VideoFormat;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * The paper's protocol: code at fixed quality, then give each controller those sizes as targets.
 */
public final class Evaluation {
  private static final List<Double> PAPER_LAMBDAS = List.of(256.0, 512.0, 1024.0, 2048.0);

  /** One clip, codec and GOP: its trials at fixed quality, and each controller's for a bitrate. */
  private record Group(
      Source clip,
      String codec,
      int gop,
      List<Trial> fixed,
      Map<String, DoubleFunction<Trial>> controllers) {}

  private final List<Group> groups = new ArrayList<>();
  private final Map<Trial, Run> results = new HashMap<>();
  private final IdentityHashMap<Run, Trial> trials = new IdentityHashMap<>();
  private final RunCache cache;
  private final long memoryBytes;

  /**
   * Opens every clip, codec and controller's name, so that a mistake shows now and not hours later.
   *
   * @param cache the folder in which finished runs are kept
   * @param notices gets a line for each thing that is converted or left out
   */
  public Evaluation(Plan plan, Path cache, Consumer<String> notices) {
    plan.controllers().forEach(controller -> ControllerProvider.named(controller.name()));
    List<VideoFormat> formats = plan.clips().stream().map(clip -> clip.inspect(notices)).toList();
    int lookahead =
        plan.controllers().stream().mapToInt(Plan.Controller::lookahead).max().orElse(0);
    var lambdas = new ArrayList<List<Double>>();
    long most = 0;
    for (CodecSetup codec : plan.codecs()) {
      try (var model = codec.load()) {
        lambdas.add(lambdas(model, plan.lambdas()));
        for (VideoFormat format : formats) {
          most = Math.max(most, Encoding.memoryBytes(codec, format, lookahead));
        }
      }
    }
    memoryBytes = most;
    List<Peer> peers =
        plan.peers() ? Arrays.stream(Peer.values()).filter(Peer::isInstalled).toList() : List.of();
    if (plan.peers() && peers.isEmpty()) {
      notices.accept("x264, x265 and SVT-AV1 are left out; for them, install ffmpeg");
    }
    for (int number = 0; number < formats.size(); number++) {
      Source clip = plan.clips().get(number);
      boolean suitsPeers = PeerTrial.accepts(formats.get(number));
      if (!suitsPeers && !peers.isEmpty()) {
        notices.accept(clip.path() + ": the peers are left out: they need even sides from 64");
      }
      for (int gop : plan.gops()) {
        for (int i = 0; i < lambdas.size(); i++) {
          groups.add(group(clip, plan.codecs().get(i), gop, lambdas.get(i), plan));
        }
        if (suitsPeers) {
          peers.forEach(peer -> groups.add(group(clip, peer, gop)));
        }
      }
    }
    this.cache = new RunCache(cache);
  }

  /** Returns about the most memory that a run takes outside the heap. */
  public long memoryBytes() {
    return memoryBytes;
  }

  /** Returns the number of runs, cached or not. */
  public int runs() {
    return groups.stream().mapToInt(g -> g.fixed().size() * (1 + g.controllers().size())).sum();
  }

  /**
   * Carries out the runs that are not cached.
   *
   * @param progress is called once for each run
   * @return for each clip, GOP and codec, the anchor and then each controller
   */
  public List<Curve> run(Workers workers, Runnable progress) {
    complete(groups.stream().flatMap(g -> g.fixed().stream()).toList(), workers, progress);
    var steered = new ArrayList<Trial>();
    for (Group group : groups) {
      group.controllers().values().forEach(trial -> steered.addAll(atTargets(group, trial)));
    }
    complete(steered, workers, progress);

    var curves = new ArrayList<Curve>();
    for (Group group : groups) {
      curves.add(curve(group, Curve.ANCHOR, group.fixed()));
      group.controllers().forEach((name, t) -> curves.add(curve(group, name, atTargets(group, t))));
    }
    return curves;
  }

  /**
   * Compares the pictures of some curves of one clip that {@link #run} returned. The first curve
   * sets the rate, its second-lowest, and the frames: its median and its worst.
   */
  public List<Comparison> compare(List<Curve> curves) {
    Curve lead = curves.getFirst();
    Source clip =
        groups.stream()
            .map(Group::clip)
            .filter(c -> Path.of(c.path()).equals(lead.clip()))
            .findFirst()
            .orElseThrow();
    var gallery = new Gallery(clip, lead.shown());
    for (Curve curve : curves) {
      Run run = curve.nearest(lead.shown().bitrate());
      Trial trial = Objects.requireNonNull(trials.get(run));
      gallery.add(curve.label(), run, trial, cache.stream(trial));
    }
    return gallery.comparisons();
  }

  private void complete(List<Trial> trials, Workers workers, Runnable progress) {
    var missing = new ArrayList<Trial>();
    for (Trial trial : trials) {
      cache.find(trial).ifPresent(run -> results.put(trial, run));
      if (results.containsKey(trial)) {
        progress.run();
      } else {
        missing.add(trial);
      }
    }
    workers.run(
        missing,
        (result, index) -> {
          cache.store(missing.get(index), result);
          results.put(missing.get(index), result.run());
          progress.run();
        });
  }

  private List<Trial> atTargets(Group group, DoubleFunction<Trial> trial) {
    return resultsOf(group.fixed()).stream().map(run -> trial.apply(run.bitrate())).toList();
  }

  private Curve curve(Group group, String controller, List<Trial> trials) {
    trials.forEach(trial -> this.trials.put(results.get(trial), trial));
    return new Curve(
        Path.of(group.clip().path()),
        group.codec(),
        controller,
        group.gop(),
        resultsOf(trials),
        resultsOf(group.fixed()));
  }

  private List<Run> resultsOf(List<Trial> trials) {
    return trials.stream().map(trial -> Objects.requireNonNull(results.get(trial))).toList();
  }

  private static Group group(
      Source clip, CodecSetup codec, int gop, List<Double> lambdas, Plan plan) {
    Function<Rate, Trial> trial =
        rate ->
            new SluiceTrial(
                new Encoding(clip, codec, rate, new Gop.Frames(gop), 0, Tune.PSNR, 0),
                plan.upstream());
    var fixed = new ArrayList<Trial>();
    for (double lambda : lambdas) {
      fixed.add(trial.apply(plan.upstream() ? new Rate.Flat(lambda) : new Rate.Fixed(lambda)));
    }
    var controllers = new LinkedHashMap<String, DoubleFunction<Trial>>();
    for (Plan.Controller controller : plan.controllers()) {
      controllers.put(
          controller.label(),
          bitrate ->
              trial.apply(
                  new Rate.Target(
                      bitrate, controller.name(), controller.policy(), controller.lookahead())));
    }
    return new Group(clip, codec.label(), gop, fixed, controllers);
  }

  private static Group group(Source clip, Peer peer, int gop) {
    return new Group(
        clip,
        peer.label(),
        gop,
        peer.qualities().stream()
            .<Trial>map(qp -> new PeerTrial(clip, peer, gop, false, qp))
            .toList(),
        Map.of("abr", bitrate -> new PeerTrial(clip, peer, gop, true, bitrate)));
  }

  // The paper's four, or where a codec does not reach them, four spread evenly over its range.
  private static List<Double> lambdas(CodecModel model, List<Double> asked) {
    LambdaRange range = model.lambdaRange();
    List<Double> wanted = asked.isEmpty() ? PAPER_LAMBDAS : asked;
    if (wanted.getFirst() >= range.min() && wanted.getLast() <= range.max()) {
      return wanted;
    }
    if (!asked.isEmpty()) {
      throw new IllegalArgumentException(
          "lambda for " + model.name() + " runs from " + range.min() + " to " + range.max());
    }
    return IntStream.range(0, 4)
        .mapToObj(i -> range.min() * Math.pow(range.max() / range.min(), i / 3.0))
        .toList();
  }
}
