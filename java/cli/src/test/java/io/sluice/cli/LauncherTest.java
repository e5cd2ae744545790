package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The shell around the command. scripts/check-install covers whole installations. */
class LauncherTest {
  private static final Path ROOT = Path.of(System.getProperty("sluice.root"));

  @TempDir Path folder;

  @Test
  void anOldJavaHomeIsPassedOverForANewerJdk() throws IOException {
    Path old = jdk("old", "17.0.15");
    Path recent = jdk("recent one", "25");
    var environment =
        Map.of(
            "JAVA_HOME",
            old.toString(),
            "PATH",
            recent.resolve("bin") + ":" + System.getenv("PATH"));
    assertThat(bash("source scripts/env.sh; find_java javac; echo \"$JAVA_HOME\"", environment))
        .isEqualTo(recent.toRealPath() + "\n");
  }

  @Test
  void aMissingPrerequisiteIsNamedWithHowToInstallIt() throws IOException {
    Path tools = Files.createDirectory(folder.resolve("tools"));
    String script =
        "cp $(command -v bash dirname readlink uname) \"$TOOLS\";"
            + " PATH=$TOOLS scripts/build-native; echo status $?";
    assertThat(bash(script, Map.of("TOOLS", tools.toString())))
        .contains("cmake is missing", "apt-get install cmake", "status 1");
  }

  @Test
  void aWrongLibTorchFolderIsNamed() throws IOException {
    assertThat(bash("scripts/libtorch; echo status $?", Map.of("LIBTORCH", folder.toString())))
        .contains("LIBTORCH is " + folder, "status 1");
  }

  @Test
  void completionOffersWhatHelpLists() throws IOException {
    var cli = new Cli(folder);
    Files.writeString(folder.resolve("--help"), cli.run("--help").text());
    Files.writeString(folder.resolve("eval"), cli.run("eval --help").text());
    String script =
        """
        source packaging/completion.bash
        sluice() { cat "$HELP/$1"; }
        try() { COMP_WORDS=(sluice "$@"); COMP_CWORD=$#; _sluice; echo "${COMPREPLY[*]}"; }
        try e; try train a; try eval --no; try eval --out
        """;
    assertThat(bash(script, Map.of("HELP", folder.toString())).lines().toList())
        .satisfiesExactly(
            commands -> assertThat(commands).contains("encode", "eval").doesNotContain("decode"),
            member -> assertThat(member).isEqualTo("agent"),
            option -> assertThat(option).isEqualTo("--no-peers"),
            option -> assertThat(option).isEqualTo("--output"));
  }

  private Path jdk(String name, String version) throws IOException {
    Path home = Files.createDirectories(folder.resolve(name).resolve("bin")).getParent();
    Files.writeString(home.resolve("release"), "JAVA_VERSION=\"" + version + "\"\n");
    assertThat(Files.createFile(home.resolve("bin/javac")).toFile().setExecutable(true)).isTrue();
    return home;
  }

  private static String bash(String script, Map<String, String> environment) throws IOException {
    var builder = new ProcessBuilder(List.of("bash", "-c", script)).directory(ROOT.toFile());
    builder.environment().putAll(environment);
    try (var output = builder.redirectErrorStream(true).start().getInputStream()) {
      return new String(output.readAllBytes(), StandardCharsets.UTF_8);
    }
  }
}
