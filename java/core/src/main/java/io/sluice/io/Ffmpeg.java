package io.sluice.io;

import io.sluice.error.Failure;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * One run of ffmpeg or ffprobe. One that talks to this process through a pipe ends when this
 * process does, however that happens.
 */
public final class Ffmpeg implements AutoCloseable {
  private static final int KEPT_ERRORS = 16;
  private static final Pattern ERROR =
      Pattern.compile("(?:\\[[^\\]]* @ [^\\]]*\\] )*\\[(?:error|fatal|panic)\\] (.*)");

  private final Process process;
  private final Thread listener;
  private final CopyOnWriteArrayList<String> errors = new CopyOnWriteArrayList<>();

  private Ffmpeg(Process process, Consumer<String> log) {
    this.process = process;
    listener = Thread.ofPlatform().daemon().name("sluice-ffmpeg-log").unstarted(() -> listen(log));
  }

  public static Ffmpeg start(String program, List<String> arguments) throws IOException {
    return start(program, arguments, _ -> {});
  }

  /**
   * Starts a run whose warnings and errors, with each line's level in brackets, are read on another
   * thread. At that level ffmpeg does not print a file's metadata, which could say anything.
   */
  public static Ffmpeg start(String program, List<String> arguments, Consumer<String> log)
      throws IOException {
    var command = new ArrayList<>(List.of(program, "-v", "repeat+level+warning", "-hide_banner"));
    if (program.equals("ffmpeg")) {
      command.addAll(List.of("-nostdin", "-nostats"));
    }
    command.addAll(arguments);
    try {
      var builder = new ProcessBuilder(command);
      builder.environment().put("AV_LOG_FORCE_NOCOLOR", "1");
      // SVT-AV1 keeps a log of its own, and 1 leaves only the errors in it.
      builder.environment().put("SVT_LOG", "1");
      var run = new Ffmpeg(builder.start(), log);
      run.listener.start();
      return run;
    } catch (IOException e) {
      throw new IOException(
          "anything but Y4M, raw YUV and PNG needs "
              + program
              + ", which is not on the PATH; install ffmpeg (apt-get install ffmpeg)",
          e);
    }
  }

  /**
   * Runs ffmpeg to its end, and returns what it printed.
   *
   * @throws io.sluice.SluiceException if it is missing, or fails
   */
  public static String run(List<String> arguments) {
    try (Ffmpeg run = start("ffmpeg", arguments)) {
      var cleanup = new Cleanup(run::close);
      try {
        String text = new String(run.output().readAllBytes(), StandardCharsets.UTF_8);
        if (!run.succeeded()) {
          throw Failure.of("ffmpeg failed: " + run.complaint());
        }
        return text;
      } finally {
        cleanup.run();
      }
    } catch (IOException e) {
      throw Failure.of("cannot run ffmpeg: " + e.getMessage(), e);
    }
  }

  /** Returns 1000 times the major version of ffmpeg's libavformat, plus the minor. */
  public static int version() throws IOException {
    try (var run = start("ffmpeg", List.of("-version"))) {
      var match =
          Pattern.compile("libavformat +(\\d+)\\. *(\\d+)")
              .matcher(new String(run.output().readAllBytes(), StandardCharsets.UTF_8));
      int version =
          match.find()
              ? 1000 * Integer.parseInt(match.group(1)) + Integer.parseInt(match.group(2))
              : 0;
      if (version < 58_076) {
        throw new BadVideoException("this ffmpeg is too old; install 4.4 or later");
      }
      return version;
    }
  }

  /** Returns the options that leave each frame its own time, to a millisecond. */
  public static List<String> keepingTimes(int version) {
    // 5.1 renamed the option, and 9 dropped its old name.
    return List.of(
        version < 59_027 ? "-vsync" : "-fps_mode", "passthrough", "-enc_time_base:v", "1:1000");
  }

  /** Spells a path so that ffmpeg can take it for neither an option nor a protocol. */
  public static String url(Path path) {
    return "file:" + path.toAbsolutePath();
  }

  public InputStream output() {
    return process.getInputStream();
  }

  public OutputStream input() {
    return process.getOutputStream();
  }

  /** Tells whether it is still running. */
  public boolean isRunning() {
    return process.isAlive();
  }

  /** Waits for the end, and tells whether all went well. */
  public boolean succeeded() throws InterruptedIOException {
    try {
      int status = process.waitFor();
      listener.join();
      return status == 0;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting for ffmpeg");
    }
  }

  /** Returns the first errors that the program logged, as one line; empty if there were none. */
  public String complaint() {
    return String.join("; ", errors.stream().limit(2).toList());
  }

  private void listen(Consumer<String> log) {
    var text = new InputStreamReader(process.getErrorStream(), StandardCharsets.UTF_8);
    try (var lines = new BufferedReader(text)) {
      for (var line = lines.readLine(); line != null; line = lines.readLine()) {
        var error = ERROR.matcher(line);
        if (errors.size() < KEPT_ERRORS && error.matches()) {
          var words =
              error.group(1).replaceAll("(file|pipe):.*: ", "").replaceAll("\\p{Cntrl}", "?");
          if (!words.isBlank()) {
            errors.addIfAbsent(words.strip());
          }
        }
        log.accept(line);
      }
    } catch (IOException _) {
      // The process was ended from here, so nobody will ask what it said.
    }
  }

  @Override
  public void close() {
    try {
      process.destroyForcibly().waitFor(5, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
