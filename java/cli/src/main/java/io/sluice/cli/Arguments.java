package io.sluice.cli;

import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.commons.cli.CommandLine;
import org.apache.commons.cli.DefaultParser;
import org.apache.commons.cli.MissingArgumentException;
import org.apache.commons.cli.Options;
import org.apache.commons.cli.ParseException;
import org.apache.commons.cli.UnrecognizedOptionException;

/**
 * What the user typed after a command's name. Options are asked for by their long names. A value
 * that is not what was asked for is a {@link UsageException} that names its option.
 */
final class Arguments {
  /** Below this, a bare number of bits is more likely a habit from x264, which counts in kbit. */
  private static final double LEAST_LIKELY_BITS = 10_000;

  private final String command;
  private final CommandLine line;
  private final Consumer<String> warnings;

  private Arguments(String command, CommandLine line, Consumer<String> warnings) {
    this.command = command;
    this.line = line;
    this.warnings = warnings;
  }

  static Arguments parse(
      String command, Options options, List<String> words, Consumer<String> warnings) {
    FfmpegHabits.refuse(words, options);
    // Abbreviations would break scripts whenever an option is added.
    var parser =
        DefaultParser.builder()
            .setAllowPartialMatching(false)
            .setStripLeadingAndTrailingQuotes(false)
            .get();
    try {
      return new Arguments(command, parser.parse(options, shieldNames(options, words)), warnings);
    } catch (UnrecognizedOptionException e) {
      throw new UsageException(
          command + " has no option " + e.getOption() + "; " + seeHelp(command), e);
    } catch (MissingArgumentException e) {
      throw new UsageException("--" + e.getOption().getLongOpt() + " needs a value", e);
    } catch (ParseException e) {
      throw new UsageException(e.getMessage() + "; " + seeHelp(command), e);
    }
  }

  /** Puts ./ before a file's name that starts with a dash, so that it is not read as options. */
  private static String[] shieldNames(Options options, List<String> words) {
    var shielded = new ArrayList<String>();
    var previous = "";
    for (var word : words) {
      boolean dashed = word.matches("(?s)-.+") && !word.equals("--") && !options.hasOption(word);
      var option = previous.startsWith("-") ? options.getOption(previous) : null;
      boolean named =
          option != null && option.hasArg()
              ? word.matches("(?s)-[^=]*\\.\\p{L}\\w*")
              : dashed && Files.exists(Path.of(word));
      shielded.add(named ? "./" + word : word);
      previous = word;
    }
    return shielded.toArray(String[]::new);
  }

  /** Returns the words that belong to no option. */
  List<String> operands() {
    return List.copyOf(line.getArgList());
  }

  /** Returns the only operand, which help calls {@code what}. */
  String operand(String what) {
    var operands = operands();
    if (operands.size() > 1) {
      throw new UsageException(
          command + " takes one " + what + ", not " + String.join(" and ", quoted(operands)));
    }
    return nonEmpty(what).getFirst();
  }

  /** Returns the operands as paths, of which there must be at least one. */
  List<Path> operandPaths(String what) {
    return nonEmpty(what).stream().map(Path::of).toList();
  }

  boolean has(String option) {
    return line.hasOption(option);
  }

  /** Returns every value of an option that may be repeated. */
  List<String> texts(String option) {
    var values = line.getOptionValues(option);
    return values == null ? List.of() : List.of(values);
  }

  /** Returns every value of an option that may be repeated, or hold a list such as 32,100. */
  <T> List<T> list(String option, Function<String, T> parser) {
    return texts(option).stream()
        .flatMap(text -> List.of(text.split(",", -1)).stream())
        .map(text -> convert(option, text, parser))
        .toList();
  }

  /** Returns an option's value; the last one, if it was given twice. */
  Optional<String> text(String option) {
    return texts(option).reversed().stream().findFirst();
  }

  /** Returns an option's value, as read by a parser that throws IllegalArgumentException. */
  <T> Optional<T> value(String option, Function<String, T> parser) {
    return text(option).map(text -> convert(option, text, parser));
  }

  String required(String option) {
    return text(option)
        .filter(text -> !text.isEmpty())
        .orElseThrow(
            () -> new UsageException(command + " needs --" + option + "; " + seeHelp(command)));
  }

  Optional<Path> path(String option) {
    return text(option).map(Path::of);
  }

  List<Path> paths(String option) {
    return texts(option).stream().map(Path::of).toList();
  }

  Optional<String> choice(String option, List<String> choices) {
    return value(
        option,
        text -> {
          if (!choices.contains(Values.lower(text))) {
            throw new IllegalArgumentException(
                "'" + text + "' is not one of " + String.join(", ", choices));
          }
          return Values.lower(text);
        });
  }

  Optional<Integer> integer(String option, int min, int max) {
    return whole(option, min, max).map(Long::intValue);
  }

  Optional<Long> whole(String option, long min, long max) {
    var value = value(option, Values::whole);
    if (value.isPresent() && (value.get() < min || value.get() > max)) {
      boolean unbounded = max >= Integer.MAX_VALUE && value.get() < min;
      throw outside(option, unbounded ? "at least " + min : "from " + min + " to " + max);
    }
    return value;
  }

  Optional<Double> number(String option, double min, double max) {
    var value = value(option, Values::number);
    if (value.isPresent() && (value.get() < min || value.get() > max)) {
      throw outside(option, "from " + plain(min) + " to " + plain(max));
    }
    return value;
  }

  /** Returns a bitrate or a number of bits, and warns if it looks as if a k was forgotten. */
  Optional<Double> bits(String option) {
    var bits = value(option, Values::bits);
    var text = text(option).orElse("").strip();
    if (bits.isPresent() && bits.get() < LEAST_LIKELY_BITS && text.matches("[\\d.]+")) {
      warnings.accept(
          Values.format("--%s %s is in bits, not kilobits; did you mean %2$sk?", option, text));
    }
    return bits;
  }

  private List<String> nonEmpty(String what) {
    if (operands().isEmpty() || operands().contains("")) {
      throw new UsageException(command + " needs " + what + "; " + seeHelp(command));
    }
    return operands();
  }

  private static <T> T convert(String option, String text, Function<String, T> parser) {
    try {
      return parser.apply(text.strip());
    } catch (IllegalArgumentException e) {
      throw new UsageException("--" + option + ": " + e.getMessage(), e);
    }
  }

  private UsageException outside(String option, String range) {
    return new UsageException("--" + option + " must be " + range + ", not " + required(option));
  }

  private static String plain(double value) {
    return Double.isFinite(value)
        ? BigDecimal.valueOf(value).stripTrailingZeros().toPlainString()
        : "any size";
  }

  private static List<String> quoted(List<String> words) {
    return words.stream().map(word -> "'" + word + "'").toList();
  }

  private static String seeHelp(String command) {
    return "see 'sluice " + command + " --help'";
  }
}
