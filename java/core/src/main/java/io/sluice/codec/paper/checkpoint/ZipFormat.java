package io.sluice.codec.paper.checkpoint;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.sluice.tensor.Tensor;
import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;

/**
 * What PyTorch writes since 1.6: a zip of one folder, with a pickle and a file for each storage.
 */
final class ZipFormat {
  private static final String PICKLE = "data.pkl";

  private ZipFormat() {}

  static Map<String, Tensor> read(Path path, Arena arena) throws IOException {
    try (var zip = new ZipFile(path.toFile(), ISO_8859_1)) {
      ZipEntry pickle =
          zip.stream()
              .filter(entry -> entry.getName().endsWith("/" + PICKLE))
              .findFirst()
              .orElseThrow(() -> new Malformed("it is a zip, but not a checkpoint; unpack it"));
      Malformed.unless(
          pickle.getSize() <= PickleReader.MAX_BYTES, "its pickle is over the limit of 16 MiB");
      String folder = pickle.getName().substring(0, pickle.getName().length() - PICKLE.length());
      ZipEntry order = zip.getEntry(folder + "byteorder");
      Malformed.unless(
          order == null || order.getSize() == "little".length(), "its values are big-endian");

      var model =
          new StateDict(new PickleReader(contents(zip, pickle, arena)).next(), Files.size(path));
      var values = new HashMap<Storage, MemorySegment>();
      for (Storage storage : model.storages()) {
        ZipEntry entry = zip.getEntry(folder + "data/" + storage.key());
        if (entry != null && entry.getSize() == storage.bytes()) {
          values.put(storage, contents(zip, entry, arena));
        }
      }
      return model.tensors(values, arena);
    } catch (ZipException | EOFException e) {
      throw new Malformed("it is cut short or damaged: " + e.getMessage());
    }
  }

  private static MemorySegment contents(ZipFile zip, ZipEntry entry, Arena arena)
      throws IOException {
    String damaged = "it is damaged: " + entry.getName() + " does not match its checksum";
    Malformed.unless(entry.getSize() >= 0, damaged);
    MemorySegment contents = arena.allocate(entry.getSize(), Long.BYTES);
    var chunk = new byte[(int) Math.min(entry.getSize(), 1 << 16)];
    try (var in = new CheckedInputStream(zip.getInputStream(entry), new CRC32())) {
      for (long at = 0; at < contents.byteSize(); at += chunk.length) {
        int wanted = (int) Math.min(chunk.length, contents.byteSize() - at);
        Malformed.unless(in.readNBytes(chunk, 0, wanted) == wanted, damaged);
        MemorySegment.copy(chunk, 0, contents, JAVA_BYTE, at, wanted);
      }
      // PyTorch can be told to leave the checksums at zero.
      Malformed.unless(
          entry.getCrc() == 0 || entry.getCrc() == in.getChecksum().getValue(), damaged);
    }
    return contents;
  }
}
