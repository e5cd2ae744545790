package io.sluice.testing;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_FLOAT;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.codec.paper.Architecture;
import io.sluice.codec.paper.Architecture.Part;
import io.sluice.codec.paper.Design;
import io.sluice.codec.paper.Design.Slot;
import io.sluice.codec.paper.PaperModel;
import io.sluice.codec.paper.Parameters;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntBinaryOperator;
import java.util.regex.Pattern;

/** Weights and pictures from formulas, which upstream's Python was given too. */
public final class Seeded {
  private record Rule(String network, Pattern pattern, double centre, double spread, double slope) {
    Rule(String[] words) {
      this(
          words[0],
          Pattern.compile(words[1]),
          Double.parseDouble(words[2]),
          Double.parseDouble(words[3]),
          Double.parseDouble(words[4]));
    }
  }

  private static final List<Rule> RULES = rows("seeds.txt").stream().map(Rule::new).toList();

  private Seeded() {}

  public static byte[] resource(String name) {
    try (InputStream in =
        Files.newInputStream(
            Path.of(
                System.getProperty("sluice.root"),
                "java/core/src/test/resources/io/sluice/codec/paper",
                name))) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static List<String[]> rows(String name) {
    return new String(resource(name), UTF_8)
        .lines()
        .filter(line -> !line.startsWith("#"))
        .map(line -> line.split(" +"))
        .toList();
  }

  public static Parameters parameters(Design design, long seed, Arena arena) {
    List<Slot> layout = design.layout();
    MemorySegment values = Parameters.allocate(layout, arena);
    for (Slot slot : layout) {
      draw(design.architecture(), slot, seed, values);
    }
    return new Parameters(
        design,
        values,
        design.architecture() != Architecture.DCVC_RT,
        Parameters.DEFAULT_UNIT_LAMBDA);
  }

  /** Fills one tensor's share of the parameters. */
  public static void draw(Architecture architecture, Slot slot, long seed, MemorySegment values) {
    String network =
        architecture.isFixedRate()
            ? architecture.codecName()
            : architecture.codecName().substring("dcvc-".length())
                + (slot.part() == Part.INTRA ? "-intra" : "-video");
    Rule rule =
        RULES.stream()
            .filter(r -> r.network().equals(network) || r.network().equals("*"))
            .filter(r -> r.pattern().matcher(slot.name()).find())
            .findFirst()
            .orElseThrow();
    long rows = slot.shape().getFirst();
    var row = new float[(int) (slot.count() / rows)];
    double spread =
        rule.spread() * (slot.name().endsWith(".weight") ? Math.sqrt(3.0 / row.length) : 1);
    // SplittableRandom is SplitMix64, which is easy to repeat in another language.
    var random =
        new SplittableRandom((seed << 32) + Integer.toUnsignedLong(slot.name().hashCode()));
    MemorySegment target = slot.in(values);
    for (long r = 0; r < rows; r++) {
      double gain = rule.slope() == 0 ? 1 : Math.exp(rule.slope() * r / (rows - 1));
      for (int i = 0; i < row.length; i++) {
        row[i] =
            (float) ((rule.centre() + spread * ((random.nextLong() >>> 11) * 0x1p-52 - 1)) * gain);
      }
      MemorySegment.copy(row, 0, target, JAVA_FLOAT, r * row.length * Float.BYTES, row.length);
    }
  }

  public static PaperModel model(Parameters parameters, String device) {
    boolean needsIntra = parameters.design().architecture().isFixedRate();
    return new PaperModel(parameters, device, needsIntra ? new LosslessIntra() : null);
  }

  /** Returns {@code cuda} wherever it can be used. */
  public static String bestDevice() {
    return Fixtures.hasCuda() ? "cuda" : "cpu";
  }

  /** Returns a frame of ramps and squares that move two samples left and one up. */
  public static Frame picture(int width, int height, int time, Arena arena) {
    Frame frame = Frame.allocate(arena, width, height);
    paint(
        frame.y(),
        time,
        (x, y) ->
            40
                + 4 * ramp(x + y / 2, 23)
                + 3 * ramp(3 * y - x / 3 + 300, 17)
                + (x / 8 + y / 8) % 2 * 30);
    paint(frame.u(), time, (x, y) -> 108 + 2 * ramp(x + 2 * y, 20));
    paint(frame.v(), time, (x, y) -> 108 + 2 * ramp(2 * x + y, 20));
    return frame;
  }

  public static byte[] bytes(Frame frame) {
    var bytes = new byte[(int) Frame.byteSize(frame.width(), frame.height())];
    frame.copyTo(Frame.packed(MemorySegment.ofArray(bytes), frame.width(), frame.height()));
    return bytes;
  }

  public static void paint(Plane plane, int time, IntBinaryOperator sample) {
    for (int y = 0; y < plane.height(); y++) {
      for (int x = 0; x < plane.width(); x++) {
        plane.row(y).set(JAVA_BYTE, x, (byte) sample.applyAsInt(x + 2 * time, y + time));
      }
    }
  }

  private static int ramp(int position, int height) {
    return Math.abs(Math.floorMod(position, 2 * height) - height);
  }
}
