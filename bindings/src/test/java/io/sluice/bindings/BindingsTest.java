package io.sluice.bindings;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class BindingsTest {
  private static final Path ROOT = Path.of(System.getProperty("sluice.root"));
  private static final Path GENERATED = ROOT.resolve("bindings/src/main/java/io/sluice/bindings");

  @Test
  void neitherAHeaderNorItsBindingsChangedSinceJextractRan() throws Exception {
    var recorded = new TreeSet<String>();
    for (Path digest : filesIn(ROOT.resolve("bindings/digests"))) {
      recorded.addAll(Files.readAllLines(digest));
    }
    var present = new TreeSet<String>();
    for (Path file : headers()) {
      present.add(digestLine(file));
    }
    for (Path file : filesIn(GENERATED)) {
      present.add(digestLine(file));
    }
    assertThat(present).as("run bindings/regenerate").hasSameElementsAs(recorded);
  }

  @Test
  void theBindingsLookUpExactlyTheFunctionsThatTheHeaderDeclares() throws IOException {
    for (Path header : headers()) {
      String code = Files.readString(header).replaceAll("(?s)/\\*.*?\\*/|//[^\n]*", "");
      String name = header.getFileName().toString().replace(".h", "_h.java");
      assertThat(find("(?<=findOrThrow\\(\")\\w+", Files.readString(GENERATED.resolve(name))))
          .isNotEmpty()
          .hasSameElementsAs(find("\\bsluice_\\w+(?=\\()", code));
    }
  }

  private static List<String> find(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(MatchResult::group).toList();
  }

  private static List<Path> headers() throws IOException {
    var headers = new ArrayList<>(List.of(ROOT.resolve("native/sluice.h")));
    if (Files.isDirectory(ROOT.resolve("native/api"))) {
      headers.addAll(filesIn(ROOT.resolve("native/api")));
    }
    return headers;
  }

  private static List<Path> filesIn(Path folder) throws IOException {
    try (var files = Files.list(folder)) {
      return files.toList();
    }
  }

  private static String digestLine(Path file) throws IOException, NoSuchAlgorithmException {
    byte[] digest = MessageDigest.getInstance("SHA-256").digest(Files.readAllBytes(file));
    return HexFormat.of().formatHex(digest) + "  " + ROOT.relativize(file);
  }
}
