package io.sluice.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AtomicFileTest {
  @TempDir Path folder;

  @Test
  void withoutACommitTheEarlierFileStaysAndNothingElseDoes() throws IOException {
    Path path = Files.writeString(folder.resolve("out"), "good");
    try (var file = AtomicFile.create(path)) {
      file.stream().write(new byte[1 << 17]);
      assertThat(path).hasContent("good");
    }
    assertThat(path).hasContent("good");
    assertThat(folder.toFile().list()).containsExactly("out");
  }

  @Test
  void aLinkStaysALinkAndAPrivateFileStaysPrivate() throws IOException {
    Path real = Files.writeString(folder.resolve("real"), "old");
    Files.setPosixFilePermissions(real, PosixFilePermissions.fromString("rw-------"));
    Path link = Files.createSymbolicLink(folder.resolve("link"), real);
    AtomicFile.write(link, "new");
    assertThat(link).isSymbolicLink();
    assertThat(real).hasContent("new");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(real)))
        .isEqualTo("rw-------");
  }

  @Test
  void aNameAtTheFileSystemsLimitCanBeWritten() {
    Path path = folder.resolve("n".repeat(255));
    AtomicFile.write(path, "text");
    assertThat(path).hasContent("text");
  }

  @Test
  void aMissingFolderIsNamedWithTheCause() {
    Path path = folder.resolve("missing/out");
    assertThatThrownBy(() -> AtomicFile.create(path))
        .hasMessage(path + ": cannot write: no such file or folder");
  }
}
