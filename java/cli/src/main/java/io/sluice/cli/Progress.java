package io.sluice.cli;

import java.time.Duration;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.function.Supplier;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** How far a task has come: a bar on a terminal, and an occasional line in a log. */
final class Progress implements AutoCloseable {
  private static final long LOG_INTERVAL_NANOS = Duration.ofSeconds(10).toNanos();
  private static final int BAR_COLUMNS = 79;

  private final Terminal terminal;
  private final String task;
  private final String unit;
  private final OptionalLong total;
  private final @Nullable ProgressBar bar;
  private long lastLogged = System.nanoTime();

  Progress(Terminal terminal, String task, String unit, OptionalLong total, boolean onScreen) {
    this.terminal = terminal;
    this.task = task;
    this.unit = unit;
    this.total = total;
    bar =
        onScreen
            ? new ProgressBarBuilder()
                .setTaskName(task)
                .setInitialMax(total.orElse(-1))
                .setStyle(ProgressBarStyle.ASCII)
                .setUpdateIntervalMillis(200)
                .setConsumer(new DelegatingProgressBarConsumer(terminal::status, BAR_COLUMNS))
                .build()
            : null;
  }

  /** Says how much is done in all, with a few words on how it is going. Any thread may call it. */
  void update(long done, String remark) {
    update(done, () -> remark);
  }

  /** Likewise, where the words take time to make and are seldom shown. */
  synchronized void update(long done, Supplier<String> remarks) {
    if (bar != null) {
      bar.stepTo(done).setExtraMessage(remarks.get());
    } else if (System.nanoTime() - lastLogged >= LOG_INTERVAL_NANOS) {
      lastLogged = System.nanoTime();
      var of = total.isPresent() ? " of " + total.getAsLong() : "";
      String remark = remarks.get();
      var tail = remark.isEmpty() ? "" : ", " + remark.strip();
      terminal.info(String.format(Locale.ROOT, "%s: %d%s %s%s", task, done, of, unit, tail));
    }
  }

  @Override
  public void close() {
    if (bar != null) {
      bar.close();
      terminal.eraseStatus();
    }
  }
}
