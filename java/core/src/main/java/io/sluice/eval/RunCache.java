package io.sluice.eval;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import io.sluice.io.AtomicFile;
import io.sluice.io.Failures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** Finished runs, a file each, so that an evaluation resumes where it was stopped. */
final class RunCache {
  private static final int VERSION = 1;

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
      return lines.length == 2 && lines[0].equals(Fingerprints.digest(lines[1]))
          ? Optional.of(gson.fromJson(lines[1], Run.class))
          : Optional.empty();
    } catch (IOException _) {
      return Optional.empty();
    }
  }

  void store(Trial trial, Run run) {
    String json = gson.toJson(run);
    AtomicFile.write(file(trial), Fingerprints.digest(json) + "\n" + json);
  }

  private Path file(Trial trial) {
    return folder.resolve(Fingerprints.digest(trial.identity(fingerprints)) + ".v" + VERSION);
  }
}
