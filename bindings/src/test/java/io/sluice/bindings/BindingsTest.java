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
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class BindingsTest {
  private static final Path ROOT = Path.of(System.getProperty("sluice.root"));
  private static final Path HEADER = ROOT.resolve("native/sluice.h");
  private static final Path GENERATED = ROOT.resolve("bindings/src/main/java/io/sluice/bindings");

  @Test
  void neitherTheHeaderNorItsBindingsChangedSinceJextractRan() throws Exception {
    var present = new ArrayList<>(List.of(digestLine(HEADER)));
    for (Path file : filesIn(GENERATED)) {
      present.add(digestLine(file));
    }
    assertThat(present)
        .as("run bindings/regenerate")
        .hasSameElementsAs(Files.readAllLines(ROOT.resolve("bindings/digests.sha256")));
  }

  @Test
  void theBindingsLookUpExactlyTheFunctionsThatTheHeaderDeclares() throws IOException {
    String code = Files.readString(HEADER).replaceAll("(?s)/\\*.*?\\*/", "");
    String bindings = Files.readString(GENERATED.resolve("sluice_h.java"));
    assertThat(find("(?<=findOrThrow\\(\")\\w+", bindings))
        .isNotEmpty()
        .hasSameElementsAs(find("\\bsluice_\\w+(?=\\()", code));
  }

  private static List<String> find(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(MatchResult::group).toList();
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
