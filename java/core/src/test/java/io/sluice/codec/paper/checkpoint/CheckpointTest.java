package io.sluice.codec.paper.checkpoint;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The sample files are of one small model, written by torch.save 2.13 and by safetensors. */
class CheckpointTest {
  @TempDir private Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "zip.pth",
        "legacy.pth",
        "protocol5.pth",
        "bfloat16.pth",
        "parameters.pth",
        "channels-last.pth",
        "nested-half.pth.tar",
        "nested-half-legacy.model",
        "half.safetensors"
      })
  void everyWayOfSavingGivesTheSameTensors(String name) throws IOException {
    var weight = new float[24];
    for (int i = 0; i < weight.length; i++) {
      weight[i] = i / 4f - 2;
    }
    try (var arena = Arena.ofConfined()) {
      var tensors = Checkpoint.read(write(sample(name)), arena).tensors();
      assertThat(tensors.get("0.weight").shape()).containsExactly(3, 2, 2, 2);
      assertThat(tensors.get("0.weight").toFloats()).containsExactly(weight);
      assertThat(tensors.get("0.bias").toFloats()).containsExactly(4, 5, 6);
      assertThat(tensors.keySet()).allMatch(key -> key.matches("[01]\\..*"));
    }
  }

  @Test
  void aPickleThatCallsAFunctionIsDescribedAndNotRun() throws IOException {
    Path marker = folder.resolve("marker");
    assertRefused(zip("cos\nmkdir\n" + text(marker.toString()) + "\205R."), "a call of os.mkdir");
    assertThat(marker).doesNotExist();
    assertRefused(sample("whole-module.pth"), "save the model's state_dict()");
  }

  @Test
  void filesOfOtherKindsAreNamedForWhatTheyAre() throws IOException {
    assertRefused(new byte[0], "it is empty");
    assertRefused(bytes("\n<!DOCTYPE html><html>"), "a web page");
    assertRefused(bytes("version https://git-lfs.github.com/spec/v1"), "Git LFS pointer");
    assertRefused(bytes("YUV4MPEG2 W2 H2"), "neither a PyTorch checkpoint nor");
  }

  @ParameterizedTest
  @ValueSource(strings = {"zip.pth", "nested-half-legacy.model", "half.safetensors"})
  void aFileThatIsCutAnywhereIsRefused(String name) throws IOException {
    byte[] whole = sample(name);
    for (int length = whole.length - 1; length > 0; length -= 13) {
      assertRefused(Arrays.copyOf(whole, length), "");
    }
  }

  @Test
  void aChangedValueInAZipFailsItsChecksum() throws IOException {
    byte[] file = sample("zip.pth");
    // The weight starts with -2 and -1.75.
    file[new String(file, ISO_8859_1).indexOf("\0\0\0\300\0\0\340\277")] ^= 1;
    assertRefused(file, "does not match its checksum");
  }

  @ParameterizedTest
  @ValueSource(strings = {"zip.pth", "nested-half-legacy.model"})
  void randomDamageEndsInTensorsOrInOneLine(String name) throws IOException {
    var random = new Random(5);
    int refused = 0;
    for (int trial = 0; trial < 500; trial++) {
      byte[] file = sample(name);
      file[random.nextInt(file.length)] = (byte) random.nextInt();
      try (var arena = Arena.ofConfined()) {
        assertThat(Checkpoint.read(write(file), arena).tensors()).isNotEmpty();
      } catch (SluiceException e) {
        assertThat(e.getMessage()).startsWith(folder.toString()).doesNotContain("\n");
        refused++;
      }
    }
    assertThat(refused).isGreaterThan(100);
  }

  @Test
  void nestingHasALimit() throws IOException {
    assertRefused(zip(")" + "\205".repeat(100_000) + "."), "limit of 64 levels");
    assertRefused(zip("(".repeat(100_000)), "limit of 64 levels");
    assertRefused(zip("}q\0" + text("state_dict") + "h\0s."), "limit of 64 levels");
  }

  @Test
  void aPicklesLengthHasALimit() throws IOException {
    assertRefused(zip("X\377\377\377\177"), "limit of 16 MiB");
    assertRefused(zip("N".repeat(PickleReader.MAX_BYTES + 1)), "limit of 16 MiB");
    assertRefused(zip(")".repeat(PickleReader.MAX_STEPS + 1)), "1,048,576 instructions");
  }

  @Test
  void aTensorsSizeIsCheckedBeforeAnythingIsAllocated() throws IOException {
    assertRefused(zip(tensor(1 << 29, 0, 1, 1)), "limit of 1 GiB");
    assertRefused(zip(tensor(1, 0, 1 << 29, 0)), "limit of 1 GiB");
    assertRefused(zip(tensor(1 << 27, 0, 1, 1)), "far too short");
    assertRefused(zip(tensor(1, 0, 1 << 27, 0)), "far too short");
    assertRefused(zip(tensor(8, 1, 8, 1)), "outside its storage");
    assertRefused(zip(tensor(8, 0, 8, 1)), "lacks the values of tensor 'w'");
  }

  private static String tensor(int storageCount, int offset, int extent, int stride) {
    String storage =
        "("
            + text("storage")
            + "ctorch\nFloatStorage\n"
            + text("0")
            + text("cpu")
            + whole(storageCount);
    return "}"
        + text("w")
        + "ctorch._utils\n_rebuild_tensor_v2\n("
        + (storage + "tQ" + whole(offset) + whole(extent) + "\205" + whole(stride) + "\205")
        + "tRs.";
  }

  private static String text(String value) {
    return "X" + whole(value.length()).substring(1) + value;
  }

  private static String whole(int value) {
    var opcode = new StringBuilder("J");
    for (int shift = 0; shift < Integer.SIZE; shift += Byte.SIZE) {
      opcode.append((char) (value >> shift & 0xff));
    }
    return opcode.toString();
  }

  private static byte[] zip(String pickle) throws IOException {
    var file = new ByteArrayOutputStream();
    try (var zip = new ZipOutputStream(file)) {
      zip.putNextEntry(new ZipEntry("archive/data.pkl"));
      zip.write(bytes(pickle));
    }
    return file.toByteArray();
  }

  private static byte[] bytes(String text) {
    return text.getBytes(ISO_8859_1);
  }

  private static byte[] sample(String name) throws IOException {
    try (InputStream in = CheckpointTest.class.getResourceAsStream(name)) {
      return in.readAllBytes();
    }
  }

  private Path write(byte[] content) throws IOException {
    return Files.write(folder.resolve("weights"), content);
  }

  private void assertRefused(byte[] content, String cause) throws IOException {
    Path file = write(content);
    try (var arena = Arena.ofConfined()) {
      assertThatThrownBy(() -> Checkpoint.read(file, arena))
          .isInstanceOf(SluiceException.class)
          .hasMessageStartingWith(file + ": ")
          .hasMessageContaining(cause);
    }
  }
}
