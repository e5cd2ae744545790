package io.sluice.eval;

import static java.util.Objects.requireNonNull;

import io.sluice.batch.Source;
import io.sluice.video.Frame;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.IntStream;

/** Collects the crops of one clip, at one run's typical frame and at its worst. */
final class Gallery {
  private final List<Integer> frames;
  private final Map<Integer, Crop> crops = new HashMap<>();
  private final List<Comparison> comparisons = new ArrayList<>();

  Gallery(Source clip, Run lead) {
    List<Integer> byQuality =
        IntStream.range(0, lead.frames().size())
            .boxed()
            .sorted(Comparator.comparingDouble(frame -> lead.frames().get(frame).psnrYuv()))
            .toList();
    frames = List.of(byQuality.get(byQuality.size() / 2), byQuality.getFirst());
    try (var video = clip.open()) {
      List<Frame> sources =
          pick(
              video.iterator(),
              (frame, picture) ->
                  crops.computeIfAbsent(frame, _ -> Crop.ofMostDetail(picture)).of(picture));
      for (int i = 0; i < frames.size(); i++) {
        comparisons.add(
            new Comparison(
                i > 0, frames.get(i), video.format(), sources.get(i), new ArrayList<>()));
      }
    }
  }

  void add(String label, Run run, Trial trial, byte[] stream) {
    List<Frame> pictures =
        trial.decode(
            stream,
            decoded ->
                pick(decoded, (frame, picture) -> requireNonNull(crops.get(frame)).of(picture)));
    for (int i = 0; i < frames.size(); i++) {
      Run.Frame measured = run.frames().get(frames.get(i));
      comparisons
          .get(i)
          .decodes()
          .add(
              new Comparison.Decode(
                  label, run.bitrate(), measured.psnrYuv(), measured.ssim(), pictures.get(i)));
    }
  }

  List<Comparison> comparisons() {
    return List.copyOf(comparisons);
  }

  private List<Frame> pick(Iterator<Frame> video, BiFunction<Integer, Frame, Frame> cut) {
    var picked = new HashMap<Integer, Frame>();
    for (int frame = 0; !picked.keySet().containsAll(frames); frame++) {
      Frame picture = video.next();
      if (frames.contains(frame)) {
        picked.put(frame, cut.apply(frame, picture));
      }
    }
    return frames.stream().map(frame -> requireNonNull(picked.get(frame))).toList();
  }
}
