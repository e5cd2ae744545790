package io.sluice.cli;

import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.LongSupplier;
import java.util.regex.Pattern;
import org.apache.commons.cli.Option;

/**
 * The {@code --time} option. A training is told anew, as it goes, how many steps will fit, so that
 * its learning rate has run down when the time is up.
 */
final class TimeLimit {
  private static final Pattern TIME = Pattern.compile("(\\d{1,6}(?:\\.\\d{1,6})?)\\s*([smh])");

  private final Optional<Duration> limit;
  private final LongSupplier nanos;
  private final long start;
  private long firstNanos;
  private int firstDone = -1;
  private int length = Integer.MAX_VALUE;

  /** Starts the clock. */
  TimeLimit(Arguments args) {
    this(args.value("time", TimeLimit::parse), System::nanoTime);
  }

  TimeLimit(Optional<Duration> limit, LongSupplier nanos) {
    this.limit = limit;
    this.nanos = nanos;
    start = nanos.getAsLong();
  }

  static Option option() {
    return Flags.value(
        "time",
        "TIME",
        "train for about so long, such as 90s, 20m or 8h, in place of a count of steps");
  }

  /** Returns the count that an option gives, or else the usual one, or with a time the most. */
  static int count(Arguments args, String option, int least, int usual, int most) {
    return args.integer(option, least, most).orElse(args.has("time") ? most : usual);
  }

  /** Returns what a progress bar ends at. */
  OptionalLong total(int planned) {
    return limit.isPresent() ? OptionalLong.empty() : OptionalLong.of(planned);
  }

  /** Returns the steps that the whole training will have, at its pace so far. Ask before each. */
  int update(int done, int planned) {
    long now = nanos.getAsLong();
    if (limit.isEmpty() || firstDone < 0) {
      firstDone = done;
      firstNanos = now;
      length = planned;
    } else if (done < length && done > firstDone) {
      double left = (double) (limit.get().toNanos() - (now - start));
      double fitting = left * (done - firstDone) / (double) Math.max(now - firstNanos, 1);
      // The last step must know that it is the last.
      length = (int) Math.min(done + Math.max(fitting, 1), planned);
    }
    return length;
  }

  /** Returns what {@link #update} last did. */
  int length() {
    return length;
  }

  private static Duration parse(String text) {
    var match = TIME.matcher(Values.lower(text));
    if (!match.matches() || Double.parseDouble(match.group(1)) == 0) {
      throw new IllegalArgumentException("'" + text + "' is not a time such as 90s, 20m or 8h");
    }
    double seconds =
        Double.parseDouble(match.group(1)) * Math.pow(60, "smh".indexOf(match.group(2)));
    return Duration.ofMillis(Math.round(1000 * seconds));
  }
}
