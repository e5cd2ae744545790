package io.sluice.lookahead;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.bindings.sluice_h;
import io.sluice.bindings.sluice_source;
import io.sluice.codec.FramePlan;
import io.sluice.control.Prospect;
import io.sluice.control.Schedule;
import io.sluice.tensor.Shim;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Predicts the frames in sight from their planned references, each once. */
final class Predictions {

  // A codec may keep so many older frames.
  private static final int OLDER = 3;

  private final ProbeGrid grid;
  private final Arena arena;
  private final NavigableMap<Long, MemorySegment> miniatures = new TreeMap<>();
  private final Deque<MemorySegment> spare = new ArrayDeque<>();
  private final NavigableMap<Long, Made> made = new ConcurrentSkipListMap<>();

  private @Nullable Plane kept;
  private long keptNumber = -1;

  private record Source(long number, Plane luma, MemorySegment miniature) {}

  /** A frame to predict. Its own source comes first. */
  private record Job(FramePlan plan, List<Source> sources) {}

  private record Made(List<Long> references, Prediction prediction) {}

  /** Prepares for frames of the grid's size. It lives as long as its arena. */
  Predictions(ProbeGrid grid, Arena arena) {
    this.grid = grid;
    this.arena = arena;
    Shim.load();
  }

  /**
   * Returns the predictions of the frames to come, in the order of coding, as far as they are in
   * sight.
   */
  List<Prediction> inSight(Prospect now) {
    Schedule schedule = now.schedule();
    forgetBefore(schedule.plan(0).references().stream().findFirst().orElse(now.index()));
    var plans = new ArrayList<FramePlan>();
    var jobs = new ConcurrentLinkedQueue<Job>();
    // The key and predicted frames of the GOP so far.
    var anchors = new ArrayList<>(schedule.plan(0).references());
    long remaining = now.remainingFrames().orElse(Long.MAX_VALUE);
    for (int ahead = 0; ahead < remaining; ahead++) {
      FramePlan plan = schedule.plan(ahead);
      anchors.subList(0, plan.references().isEmpty() ? anchors.size() : 0).clear();
      Made known = made.get(plan.number());
      if (known == null || !known.references.equals(plan.references())) {
        if (now.source(plan.number()).isEmpty()
            || plan.references().stream()
                .anyMatch(number -> !plans.isEmpty() && luma(now, number).isEmpty())) {
          break;
        }
        jobs.add(jobOf(plan, anchors, now));
      }
      if (plan.layer() == 0) {
        anchors.add(plan.number());
      }
      plans.add(plan);
    }
    if (jobs.size() > 1) {
      IntStream.range(0, Math.min(now.threads(), jobs.size())).parallel().forEach(_ -> work(jobs));
    } else {
      work(jobs);
    }
    if (now.source(now.index() + 1).isEmpty()) {
      keep(now.source(now.index()).orElseThrow().y(), now.index());
    }
    return plans.stream()
        .map(plan -> Objects.requireNonNull(made.get(plan.number())).prediction)
        .toList();
  }

  /** With no look-ahead, the encoder holds no copy of a frame for the next to be predicted from. */
  private void keep(Plane luma, long number) {
    kept =
        kept == null
            ? new Plane(
                arena.allocate((long) luma.width() * luma.height()),
                luma.width(),
                luma.height(),
                luma.width())
            : kept;
    if (keptNumber != number) {
      luma.copyTo(kept);
    }
    keptNumber = number;
  }

  private Optional<Plane> luma(Prospect now, long number) {
    return now.source(number)
        .map(Frame::y)
        .or(() -> Optional.ofNullable(number == keptNumber ? kept : null));
  }

  private Job jobOf(FramePlan plan, List<Long> anchors, Prospect now) {
    var numbers = new ArrayList<>(List.of(plan.number()));
    plan.references().stream()
        .filter(number -> luma(now, number).isPresent())
        .forEach(numbers::add);
    numbers.addAll(
        anchors.reversed().stream()
            .filter(number -> !numbers.contains(number) && now.source(number).isPresent())
            .limit(OLDER)
            .toList());
    var sources = new ArrayList<Source>();
    for (long number : numbers) {
      Plane luma = luma(now, number).orElseThrow();
      sources.add(
          new Source(number, luma, miniatures.computeIfAbsent(number, _ -> miniatureOf(luma))));
    }
    return new Job(plan, sources);
  }

  private void work(Queue<Job> jobs) {
    try (var scratch = Arena.ofConfined()) {
      MemorySegment sources = sluice_source.allocateArray(3 + OLDER, scratch);
      MemorySegment results = scratch.allocate(JAVA_FLOAT, Prediction.size(grid));
      for (Job job = jobs.poll(); job != null; job = jobs.poll()) {
        for (int i = 0; i < job.sources.size(); i++) {
          Source own = job.sources.get(i);
          MemorySegment source = sluice_source.asSlice(sources, i);
          sluice_source.luma(source, own.luma.samples());
          sluice_source.stride(source, own.luma.stride());
          sluice_source.miniature(source, own.miniature);
          sluice_source.age(source, (int) (job.plan.number() - own.number));
        }
        Shim.check(
            sluice_h.sluice_predict(
                sources,
                sluice_source.asSlice(sources, 1),
                job.sources.size() - 1,
                grid.width(),
                grid.height(),
                grid.columns(),
                grid.rows(),
                results));
        var prediction =
            new Prediction(
                job.sources.stream().skip(1).map(Source::number).toList(),
                results.toArray(JAVA_FLOAT));
        made.put(job.plan.number(), new Made(job.plan.references(), prediction));
      }
    }
  }

  private void forgetBefore(long number) {
    made.headMap(number).clear();
    spare.addAll(miniatures.headMap(number).values());
    miniatures.headMap(number).clear();
  }

  private MemorySegment miniatureOf(Plane luma) {
    MemorySegment bytes =
        spare.isEmpty()
            ? arena.allocate(sluice_h.sluice_miniature_bytes(grid.width(), grid.height()))
            : spare.pop();
    sluice_h.sluice_miniature(luma.samples(), luma.stride(), grid.width(), grid.height(), bytes);
    return bytes;
  }
}
