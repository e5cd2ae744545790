package io.sluice.cli;

import io.sluice.io.Failures;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalLong;

/** The three standard streams. Results go to the output; all else goes to the error stream. */
final class Terminal {
  static final String INPUT_NAME = "standard input";
  static final String OUTPUT_NAME = "standard output";

  private static final String ERASE_LINE = "\r\033[K";

  private final InputStream in;
  private final OutputStream out;
  private final PrintStream err;
  private final boolean real;
  private boolean quiet;
  private boolean stopped;
  private boolean statusShown;

  Terminal(InputStream in, OutputStream out, PrintStream err) {
    this(in, out, err, false);
  }

  private Terminal(InputStream in, OutputStream out, PrintStream err, boolean real) {
    this.in = in;
    this.out = out;
    this.err = err;
    this.real = real;
  }

  /** Not System.in and System.out, which copy every byte and swallow a closed pipe. */
  static Terminal ofThisProcess() {
    return new Terminal(
        new FileInputStream(FileDescriptor.in),
        new FileOutputStream(FileDescriptor.out),
        System.err,
        true);
  }

  /** Returns standard input, for video or a stream. */
  InputStream input() {
    if (isScreen(0)) {
      throw new UsageException("standard input is a terminal; pipe something in, or name a file");
    }
    return in;
  }

  /** Returns standard output, for video or a stream. */
  OutputStream output() {
    if (isScreen(1)) {
      throw new UsageException("standard output is a terminal; pipe it on, or give -o a file");
    }
    return out;
  }

  /** Returns the file behind a descriptor, where the shell has redirected it to one. */
  Optional<Path> fileBehind(int descriptor) {
    return Optional.of(Path.of("/dev/fd/" + descriptor))
        .filter(path -> real && Files.isRegularFile(path));
  }

  /** Prints a line of the command's result. */
  void print(String line) {
    synchronized (this) {
      eraseStatus();
    }
    try {
      out.write((line + "\n").getBytes(StandardCharsets.UTF_8));
    } catch (IOException e) {
      throw Failures.writing(OUTPUT_NAME, e);
    }
  }

  /** Logs a line that {@code --quiet} hides. */
  synchronized void info(String line) {
    if (!quiet) {
      log(line);
    }
  }

  void warn(String message) {
    log("sluice: warning: " + oneLine(message));
  }

  synchronized void error(String message, Throwable cause) {
    if (!stopped) {
      log("sluice: " + oneLine(message));
      if (real && System.getenv("SLUICE_DEBUG") != null) {
        cause.printStackTrace(err);
      }
    }
  }

  /** Starts a progress bar. Where the log is not a terminal, it is a line every ten seconds. */
  Progress progress(String task, String unit, OptionalLong total) {
    return new Progress(this, task, unit, total, isScreen(2));
  }

  /** Shows a line that the next one replaces. */
  synchronized void status(String line) {
    if (!quiet && !stopped) {
      err.print("\r" + line + "\033[K");
      err.flush();
      statusShown = true;
    }
  }

  synchronized void eraseStatus() {
    if (statusShown) {
      err.print(ERASE_LINE);
      err.flush();
      statusShown = false;
    }
  }

  synchronized void setQuiet(boolean value) {
    quiet = value;
  }

  /** Leaves the screen clean, and hides later errors: the process is ending. */
  synchronized void stop() {
    eraseStatus();
    stopped = true;
  }

  private synchronized void log(String line) {
    eraseStatus();
    err.println(line);
  }

  /** A file's name may hold a line feed, or an escape that would steer the terminal. */
  private static String oneLine(String message) {
    return message.strip().replaceAll("\\R\\s*", " ").replaceAll("\\p{Cc}", "?");
  }

  // Console.isTerminal cannot tell the three streams apart.
  private boolean isScreen(int descriptor) {
    try {
      return real
          && Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor))
              .toString()
              .matches("/dev/(pts/|tty).*");
    } catch (IOException _) {
      return false;
    }
  }
}
