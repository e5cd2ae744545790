package io.sluice.tensor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TensorFileTest {
  @TempDir Path folder;
  private final Arena arena = Arena.ofAuto();

  @Test
  void whatIsWrittenIsReadBack() {
    var file = TensorFile.read(written(), "policy", 2, arena);
    assertThat(file.tensor("w", Tensor.Type.F32, 2, 2).toFloats()).containsExactly(1, -2, 3, 0.5f);
    assertThat(file.tensor("b").toFloats()).containsExactly(-1, 2, 3);
    assertThat(file.metadata("note")).isEqualTo("λ \"quoted\"");
  }

  @Test
  void anotherKindANewerVersionAndAnotherShapeAreRefusedByName() {
    Path path = written();
    assertThatThrownBy(() -> TensorFile.read(path, "weights", 2, arena))
        .hasMessageContainingAll(path.toString(), "policy", "weights");
    assertThatThrownBy(() -> TensorFile.read(path, "policy", 1, arena))
        .hasMessageContainingAll("version 2", "up to 1");
    assertThatThrownBy(() -> TensorFile.readForeign(path, arena).tensor("w", Tensor.Type.F32, 4))
        .hasMessageContainingAll("'w'", "F32[2, 2]", "F32[4]");
  }

  @Test
  void everyCutAndEveryFlippedByteIsRefused() throws IOException {
    byte[] whole = Files.readAllBytes(written());
    int padding = new String(whole, StandardCharsets.ISO_8859_1).lastIndexOf("]}}") + 3;
    for (int at = 0; at < whole.length; at++) {
      assertRefused(Arrays.copyOf(whole, at));
      if (at < padding || whole[at] != ' ') {
        byte[] flipped = whole.clone();
        flipped[at] ^= 1;
        assertRefused(flipped);
      }
    }
  }

  @Test
  void halfPrecisionFromAnotherWriterBecomesFloat() throws IOException {
    Path path =
        foreign(
            "{'b':{'dtype':'BF16','shape':[1],'data_offsets':[2,4]},"
                + "'h':{'dtype':'F16','shape':[],'data_offsets':[0,2]}}",
            new byte[] {0x00, 0x3e, 0x20, (byte) 0xc0});
    var file = TensorFile.readForeign(path, arena);
    assertThat(file.tensor("h").asFloat32(arena).toFloats()).containsExactly(1.5f);
    assertThat(file.tensor("b").asFloat32(arena).toFloats()).containsExactly(-2.5f);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "U8 | 1099511627776 | 0,1099511627776 | it holds 4",
        "F32 | 4294967296,4294967296 | 0,4 | no tensor has the shape",
        "F32 | -1 | 0,4 | no tensor has the shape",
        "F32 | 1,1,1,1,1,1,1,1,1 | 0,4 | 8 dimensions",
        "F32 | 1 | 4,8 | offsets",
        "C64 | 1 | 0,4 | unknown type"
      })
  void aHeaderThatLiesIsRefused(String type, String shape, String offsets, String message)
      throws IOException {
    String header = "{'t':{'dtype':'%s','shape':[%s],'data_offsets':[%s]}}";
    Path path = foreign(header.formatted(type, shape, offsets), new byte[4]);
    assertThatThrownBy(() -> TensorFile.readForeign(path, arena))
        .isInstanceOf(SluiceException.class)
        .hasMessageContaining(message);
  }

  private void assertRefused(byte[] content) {
    var in = new ByteArrayInputStream(content);
    assertThatThrownBy(() -> TensorFile.read(in, "mine", "policy", 2, arena))
        .isInstanceOf(SluiceException.class)
        .hasMessageStartingWith("mine: ");
  }

  private Path written() {
    Path path = folder.resolve("a.safetensors");
    var tensors =
        Map.of(
            "w", Tensor.of(new float[] {1, -2, 3, 0.5f}, 2, 2),
            "b", Tensor.of(Tensor.Type.I8, MemorySegment.ofArray(new byte[] {-1, 2, 3}), 3));
    TensorFile.of("policy", 2, tensors, Map.of("note", "λ \"quoted\"")).write(path);
    return path;
  }

  private Path foreign(String header, byte[] data) throws IOException {
    byte[] json = header.replace('\'', '"').getBytes(StandardCharsets.UTF_8);
    var file = ByteBuffer.allocate(8 + json.length + data.length).order(ByteOrder.LITTLE_ENDIAN);
    return Files.write(folder.resolve("f"), file.putLong(json.length).put(json).put(data).array());
  }
}
