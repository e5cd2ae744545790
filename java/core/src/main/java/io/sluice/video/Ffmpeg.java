package io.sluice.video;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * One run of ffmpeg or ffprobe. It always talks to this process through a pipe, so it ends when
 * this process does, however that happens.
 */
final class Ffmpeg implements AutoCloseable {
  private static final int KEPT_ERROR_BYTES = 4096;

  private final Process process;
  private final Thread listener;
  private volatile String errors = "";

  private Ffmpeg(Process process) {
    this.process = process;
    listener = Thread.ofPlatform().daemon().name("sluice-ffmpeg-log").unstarted(this::listen);
  }

  static Ffmpeg start(String program, List<String> arguments) throws BadVideoException {
    var command = new ArrayList<>(List.of(program, "-v", "error"));
    command.addAll(arguments);
    try {
      var builder = new ProcessBuilder(command);
      builder.environment().put("AV_LOG_FORCE_NOCOLOR", "1");
      var run = new Ffmpeg(builder.start());
      run.listener.start();
      return run;
    } catch (IOException e) {
      throw new BadVideoException(
          "anything but Y4M, raw YUV and PNG needs "
              + program
              + ", which is not on the PATH; install ffmpeg (apt-get install ffmpeg)",
          e);
    }
  }

  /** Spells a path so that ffmpeg can take it for neither an option nor a protocol. */
  static String url(Path path) {
    return "file:" + path.toAbsolutePath();
  }

  InputStream output() {
    return process.getInputStream();
  }

  OutputStream input() {
    return process.getOutputStream();
  }

  /** Waits for the end, and tells whether all went well. */
  boolean succeeded() throws InterruptedIOException {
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
  String complaint() {
    return String.join(
        "; ",
        errors
            .lines()
            .map(line -> line.replaceAll("\\[[^\\]]* @ [^\\]]*\\] |(file|pipe):.*: ", ""))
            .map(line -> line.replaceAll("\\p{Cntrl}", "?").strip())
            .filter(line -> !line.isEmpty())
            .distinct()
            .limit(2)
            .toList());
  }

  private void listen() {
    try (var log = process.getErrorStream()) {
      errors = new String(log.readNBytes(KEPT_ERROR_BYTES), StandardCharsets.UTF_8);
      log.transferTo(OutputStream.nullOutputStream());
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
