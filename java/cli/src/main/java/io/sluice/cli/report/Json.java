package io.sluice.cli.report;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import io.sluice.io.AtomicFile;
import java.nio.file.Path;

/** Writes JSON reports. */
public final class Json {
  private Json() {}

  /** Writes a document, indented, whole or not at all. */
  public static void write(Path file, JsonElement document) {
    var gson =
        new GsonBuilder().setPrettyPrinting().serializeNulls().disableHtmlEscaping().create();
    AtomicFile.write(file, gson.toJson(document) + "\n");
  }
}
