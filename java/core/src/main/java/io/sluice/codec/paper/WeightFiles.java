package io.sluice.codec.paper;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.codec.paper.Architecture.Part;
import io.sluice.codec.paper.Design.Slot;
import io.sluice.codec.paper.checkpoint.Checkpoint;
import io.sluice.error.Failure;
import io.sluice.io.Failures;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Turns the files that a user gives, in any order, into a model's parameters, or says why not. */
public final class WeightFiles {
  // The official checkpoints of DVC and DCVC tell their lambda only by their names.
  private static final Pattern DVC_NAME = Pattern.compile("(256|512|1024|2048)\\..*");
  private static final Pattern DCVC_NAME = Pattern.compile("model_dcvc_quality_([0-3])_.*");

  private WeightFiles() {}

  public static Parameters read(Architecture architecture, List<Path> files, Arena arena) {
    try (var reading = Arena.ofConfined()) {
      var found = new EnumMap<Part, Match>(Part.class);
      for (Path file : files) {
        Match match = identify(architecture, Checkpoint.read(file, reading));
        Match earlier = found.put(match.part(), match);
        if (earlier != null) {
          throw Failure.of(
              "%s and %s are both %s; give one".formatted(earlier.path(), file, match.title()));
        }
      }
      for (Part part : architecture.parts()) {
        if (!found.containsKey(part)) {
          throw Failure.of(
              "%s needs its %s: give %s with --weights (docs/codecs.md says where to get weights)"
                  .formatted(
                      architecture.codecName(), part.description(), architecture.officialFiles()));
        }
      }
      return gather(List.copyOf(found.values()), arena);
    }
  }

  /** Reads the weights that ship for a slim network. */
  static Parameters shipped(Architecture slim, Arena arena) {
    String name = slim.officialFiles();
    try (var reading = Arena.ofConfined();
        InputStream in =
            Objects.requireNonNull(WeightFiles.class.getResourceAsStream(name), name)) {
      var file = TensorFile.read(in, name, Parameters.KIND, Parameters.VERSION, reading);
      var checkpoint = new Checkpoint(Path.of(name), file.tensors(), Optional.of(file));
      return gather(List.of(identify(slim, checkpoint)), arena);
    } catch (IOException e) {
      throw Failures.reading(name, e);
    }
  }

  private static Match identify(Architecture wanted, Checkpoint checkpoint) {
    Match nearest = nearest(wanted, checkpoint);
    Optional<String> problem = nearest.firstProblem();
    if (problem.isEmpty()) {
      return nearest;
    }
    for (Architecture other : Architecture.values()) {
      Match match = nearest(other, checkpoint);
      if (match.firstProblem().isEmpty()) {
        throw Failure.of(
            "%s: it is %s, and does not fit %s; use --codec %s"
                .formatted(
                    checkpoint.path(), match.title(), wanted.codecName(), other.codecName()));
      }
    }
    throw Failure.of(
        "%s: it is not %s: %s".formatted(checkpoint.path(), nearest.title(), problem.get()));
  }

  private static Match nearest(Architecture architecture, Checkpoint checkpoint) {
    Design design = Design.suggestedBy(architecture, checkpoint.tensors());
    List<Slot> layout = design.layout();
    return architecture.parts().stream()
        .map(part -> new Match(checkpoint, design, layout, part))
        .max(Comparator.comparingLong(Match::namesFound))
        .orElseThrow();
  }

  private static Parameters gather(List<Match> parts, Arena arena) {
    Match video = parts.getLast();
    for (Match part : parts) {
      if (part.isRgb() != video.isRgb()) {
        throw Failure.of(
            "%s and %s do not belong together: one is for RGB, and the other, by its name, for YUV"
                .formatted(part.path(), video.path()));
      }
    }
    MemorySegment values = Parameters.allocate(video.layout(), arena);
    parts.forEach(part -> part.copyInto(values));
    return new Parameters(video.design(), values, video.isRgb(), video.unitLambda());
  }

  private record Match(Checkpoint checkpoint, Design design, List<Slot> layout, Part part) {
    Path path() {
      return checkpoint.path();
    }

    String title() {
      return design.architecture().codecName() + "'s " + part.description();
    }

    List<Slot> slots() {
      return layout.stream().filter(slot -> slot.part() == part).toList();
    }

    long namesFound() {
      return slots().stream().filter(slot -> checkpoint.tensors().containsKey(slot.name())).count();
    }

    Optional<String> firstProblem() {
      for (Slot slot : slots()) {
        Tensor tensor = checkpoint.tensors().get(slot.name());
        if (tensor == null) {
          return Optional.of("it has no tensor '" + slot.name() + "'");
        }
        if (!slot.fits(tensor)) {
          return Optional.of(
              "tensor '%s' is %s, and not %s"
                  .formatted(slot.name(), Arrays.toString(tensor.shape()), slot.shape()));
        }
      }
      return Optional.empty();
    }

    void copyInto(MemorySegment parameters) {
      for (Slot slot : slots()) {
        MemorySegment target = slot.in(parameters);
        Tensor tensor = Objects.requireNonNull(checkpoint.tensors().get(slot.name()));
        target.copyFrom(tensor.asFloat32((_, _) -> target).data());
        for (float value : target.toArray(JAVA_FLOAT)) {
          if (!Float.isFinite(value)) {
            throw Failure.of(
                "%s: it is damaged: tensor '%s' holds a value that is not finite"
                    .formatted(path(), slot.name()));
          }
        }
      }
    }

    // DCVC-DC's two sets of checkpoints have the same tensors, and differ only in their names.
    boolean isRgb() {
      return switch (design.architecture()) {
        case DVC, DCVC -> true;
        case DCVC_DC -> !fileName().contains("yuv");
        case SLIM_DVC, SLIM_DCVC, DCVC_RT -> false;
      };
    }

    int unitLambda() {
      Optional<TensorFile> own = checkpoint.safetensors().filter(file -> !file.kind().isEmpty());
      if (own.isPresent()) {
        String text =
            own.get().require(Parameters.KIND, Parameters.VERSION).metadata(Parameters.UNIT_LAMBDA);
        if (!text.matches("[1-9][0-9]{0,5}")) {
          throw Failure.of(path() + ": it is damaged: its lambda is not a number");
        }
        return Integer.parseInt(text);
      }
      Matcher dvc = DVC_NAME.matcher(fileName());
      if (design.architecture() == Architecture.DVC && dvc.matches()) {
        return Integer.parseInt(dvc.group(1));
      }
      Matcher dcvc = DCVC_NAME.matcher(fileName());
      if (design.architecture() == Architecture.DCVC && dcvc.matches()) {
        return 256 << Integer.parseInt(dcvc.group(1));
      }
      return Parameters.DEFAULT_UNIT_LAMBDA;
    }

    private String fileName() {
      return String.valueOf(path().getFileName()).toLowerCase(Locale.ROOT);
    }
  }
}
