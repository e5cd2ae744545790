package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.control.ControllerProvider;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.zip.ZipEntry;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PluginTest {
  private static final String SOURCE =
      """
      import io.sluice.control.*;

      public class Mine implements ControllerProvider {
        public String name() {
          return "mine";
        }

        public RateController create(Context context) {
          return new FixedLambda(77);
        }
      }
      """;

  @TempDir private Path folder;

  @Test
  void aJarAddsAControllerForThatCommandAlone() throws IOException {
    var cli = new Cli(folder);
    cli.clip("in.y4m", 64, 48, 4);
    writeJar("mine.jar", "Mine");

    cli.run(
            "encode @in.y4m -o @mine --bitrate 50k --tune psnr --bframes 0 --controller mine --plugin @mine.jar")
        .succeeds();
    cli.run("encode @in.y4m -o @plain --lambda 77").succeeds();
    assertThat(cli.bytes("mine")).isEqualTo(cli.bytes("plain"));
    cli.run("decode @mine -o @out.y4m --plugin @mine.jar").succeeds();
    assertThat(
            cli.run("eval @in.y4m -o @eval --no-peers --controller mine --plugin @mine.jar")
                .succeeds()
                .text())
        .contains("mine");
    assertThat(cli.run("encode @in.y4m -o @other --bitrate 50k --controller mine").err)
        .contains("no controller named 'mine'");
  }

  @Test
  void aJarThatGivesNothingIsRefusedWithTheCause() throws IOException {
    var cli = new Cli(folder);
    cli.clip("in.y4m", 64, 48, 1);
    writeJar("wrong.jar", "Absent");
    new JarOutputStream(Files.newOutputStream(folder.resolve("empty.jar")), new Manifest()).close();

    cli.run("encode @in.y4m -o @out --plugin @in.y4m").fails(1, "in.y4m", "not a jar");
    cli.run("encode @in.y4m -o @out --plugin @empty.jar")
        .fails(1, "empty.jar", "META-INF/services");
    cli.run("encode @in.y4m -o @out --plugin @wrong.jar").fails(1, "Absent");
  }

  private void writeJar(String name, String registered) throws IOException {
    Path source = Files.writeString(folder.resolve("Mine.java"), SOURCE);
    assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, source.toString()))
        .isZero();
    try (var jar = new JarOutputStream(Files.newOutputStream(folder.resolve(name)))) {
      jar.putNextEntry(new ZipEntry("Mine.class"));
      Files.copy(folder.resolve("Mine.class"), jar);
      jar.putNextEntry(new ZipEntry("META-INF/services/" + ControllerProvider.class.getName()));
      jar.write(registered.getBytes(StandardCharsets.UTF_8));
    }
  }
}
