package io.sluice.cli.report;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonObject;
import io.sluice.io.AtomicFile;
import java.nio.file.Path;

/** Writes JSON reports. */
public final class Json {
  private static final int VERSION = 1;

  private Json() {}

  /** Starts a report, which says first which version of its layout it has. */
  public static JsonObject report() {
    var report = new JsonObject();
    report.addProperty("version", VERSION);
    return report;
  }

  /** Writes a document, indented, whole or not at all. */
  public static void write(Path file, JsonObject document) {
    AtomicFile.write(file, text(document) + "\n");
  }

  /** Returns a document, indented. */
  public static String text(JsonObject document) {
    var gson =
        new GsonBuilder().setPrettyPrinting().serializeNulls().disableHtmlEscaping().create();
    return gson.toJson(document);
  }
}
