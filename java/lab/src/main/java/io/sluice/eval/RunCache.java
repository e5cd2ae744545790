package io.sluice.eval;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import io.sluice.io.AtomicFile;
import io.sluice.io.Failures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.zip.CRC32C;

/**
 * Finished runs and their streams, a file each, so that an evaluation resumes where it was stopped.
 */
final class RunCache {
  private static final int VERSION = 2;

  private final Path folder;
  private final Fingerprints fingerprints = new Fingerprints();
  private final Gson gson = new GsonBuilder().serializeSpecialFloatingPointValues().create();

  RunCache(Path folder) {
    this.folder = folder;
    try {
      Files.createDirectories(folder);
    } catch (IOException e) {
      throw Failures.writing(folder, e);
    }
  }

  /** Returns a trial's result, unless there is none or it is damaged: then it is run again. */
  Optional<Run> find(Trial trial) {
    try {
      String[] lines = Files.readString(file(trial)).split("\n", 2);
      return lines.length == 2
              && lines[0].equals(seal(lines[1], Files.readAllBytes(streamFile(trial))))
          ? Optional.of(gson.fromJson(lines[1], Run.class))
          : Optional.empty();
    } catch (IOException _) {
      return Optional.empty();
    }
  }

  void store(Trial trial, Trial.Result result) {
    String json = gson.toJson(result.run());
    AtomicFile.write(streamFile(trial), result.stream());
    AtomicFile.write(file(trial), seal(json, result.stream()) + "\n" + json);
  }

  /** Returns the stream of a trial that has been found or stored. */
  byte[] stream(Trial trial) {
    try {
      return Files.readAllBytes(streamFile(trial));
    } catch (IOException e) {
      throw Failures.reading(streamFile(trial), e);
    }
  }

  private static String seal(String json, byte[] stream) {
    var crc = new CRC32C();
    crc.update(stream);
    return Fingerprints.digest(json + crc.getValue());
  }

  private Path streamFile(Trial trial) {
    return Path.of(file(trial) + ".stream");
  }

  private Path file(Trial trial) {
    return folder.resolve(Fingerprints.digest(trial.identity(fingerprints)) + ".v" + VERSION);
  }
}
