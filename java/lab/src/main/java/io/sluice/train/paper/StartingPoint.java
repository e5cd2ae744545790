package io.sluice.train.paper;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.codec.paper.Architecture;
import io.sluice.codec.paper.Design;
import io.sluice.codec.paper.Design.Slot;
import io.sluice.codec.paper.Parameters;
import io.sluice.codec.paper.WeightFiles;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The parameters from which training starts: the user's where there are any, else random. */
final class StartingPoint {
  private static final Pattern CORRECTION =
      Pattern.compile(
          "(opticFlow.*conv5|warpnet.conv6|warpnet.conv..conv2|mvDecoder.deconv8"
              + "|.*\\.out|mvDecoder_part2.12|contextualDecoder_part2.3).weight");

  private StartingPoint() {}

  /** Returns a modulated model that, until it is trained, computes what the given one does. */
  static Parameters of(TrainingSettings settings, Arena arena) {
    Architecture architecture = settings.architecture();
    if (settings.start().isEmpty()) {
      var design = new Design(architecture, settings.narrowing(), true);
      return new Parameters(
          design,
          random(design, settings.seed(), arena),
          !architecture.isSlim(),
          Parameters.DEFAULT_UNIT_LAMBDA);
    }
    Parameters given = WeightFiles.read(architecture, List.of(settings.start().get()), arena);
    var design = new Design(given.design().architecture(), given.design().narrowing(), true);
    MemorySegment values = random(design, settings.seed(), arena);
    var sources = given.design().layout().stream().collect(Collectors.toMap(Slot::name, s -> s));
    for (Slot slot : design.layout()) {
      Slot source = sources.get(slot.name());
      if (source != null) {
        slot.in(values).copyFrom(source.in(given.values()));
      }
    }
    return new Parameters(design, values, given.rgb(), given.unitLambda());
  }

  /** Returns the architecture that is trained. Given weights may be a slim network's. */
  static Architecture architectureOf(TrainingSettings settings) {
    try (var arena = Arena.ofConfined()) {
      return settings
          .start()
          .map(
              file ->
                  WeightFiles.read(settings.architecture(), List.of(file), arena)
                      .design()
                      .architecture())
          .orElse(settings.architecture());
    }
  }

  private static MemorySegment random(Design design, long seed, Arena arena) {
    List<Slot> layout = design.layout();
    MemorySegment values = Parameters.allocate(layout, arena);
    var random = new SplittableRandom(seed);
    for (Slot slot : layout) {
      LongToDoubleFunction value =
          SlimStart.transform(slot).orElseGet(() -> initialValue(slot, random));
      MemorySegment target = slot.in(values);
      for (long i = 0, count = slot.count(); i < count; i++) {
        target.setAtIndex(JAVA_FLOAT, i, (float) value.applyAsDouble(i));
      }
    }
    return values;
  }

  private static LongToDoubleFunction initialValue(Slot slot, SplittableRandom random) {
    String name = slot.name();
    long rows = slot.shape().getFirst();
    if (name.endsWith(".gamma")) {
      // The square root of a tenth on the diagonal, and just enough elsewhere to have a gradient.
      return i -> i % (rows + 1) == 0 ? Math.sqrt(0.1) : 0.01;
    }
    if (name.endsWith(".beta")) {
      return _ -> 1;
    }
    if (!name.endsWith(".weight") || name.contains("rate_modulation")) {
      return _ -> 0;
    }
    double spread = gain(name) * Math.sqrt(3.0 * rows / slot.count());
    return _ -> random.nextDouble(-spread, spread);
  }

  private static double gain(String name) {
    if (CORRECTION.matcher(name).matches()) {
      return 0.05;
    }
    // A residual is a few hundredths, and its latents must start out larger than a step.
    if (name.startsWith("resEncoder")) {
      return 2.5;
    }
    if (name.startsWith("resDecoder")) {
      return 0.6;
    }
    // Makes up for the half of its input that a rectifier drops.
    return name.matches("(mv..coder\\.(de)?conv|opticFlow).*") ? Math.sqrt(2) : 1;
  }
}
