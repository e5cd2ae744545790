package io.sluice.codec.paper.checkpoint;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.sluice.error.Failure;
import io.sluice.io.Failures;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.Arena;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * A model's tensors, from a PyTorch checkpoint in the zip or the legacy format, or from
 * safetensors. The content tells which, not the name.
 *
 * @param path the file
 * @param tensors by name, without the prefixes that wrappers of a model add
 * @param safetensors the whole file, if it is in that format
 */
public record Checkpoint(Path path, Map<String, Tensor> tensors, Optional<TensorFile> safetensors) {
  // The pickled number 0x1950a86a20f9469cfc6c.
  private static final String LEGACY_MAGIC = "\212\n\154\374\234\106\371\040\152\250\120\031";

  /**
   * Reads a file into an arena.
   *
   * @throws io.sluice.SluiceException naming the file, if it is damaged, past a limit or something
   *     else
   */
  public static Checkpoint read(Path path, Arena arena) {
    try {
      String start;
      try (InputStream in = Files.newInputStream(path)) {
        start = new String(in.readNBytes(32), ISO_8859_1);
      }
      if (start.startsWith("PK\003\004")) {
        return new Checkpoint(path, plainNames(ZipFormat.read(path, arena)), Optional.empty());
      }
      if (start.startsWith("\200") && start.contains(LEGACY_MAGIC)) {
        try (var channel = FileChannel.open(path)) {
          var file = channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size(), arena);
          return new Checkpoint(path, plainNames(LegacyFormat.read(file, arena)), Optional.empty());
        }
      }
      if (start.startsWith("{", Long.BYTES)) {
        var file = TensorFile.readForeign(path, arena);
        return new Checkpoint(path, plainNames(file.tensors()), Optional.of(file));
      }
      throw new Malformed(describe(start));
    } catch (Malformed e) {
      // Names from the file are quoted in the message, and must not break it into lines.
      throw Failure.of(
          path + ": " + String.valueOf(e.getMessage()).replaceAll("\\p{Cntrl}", "?"), e);
    } catch (IOException e) {
      throw Failures.reading(path, e);
    }
  }

  private static String describe(String start) {
    if (start.isEmpty()) {
      return "it is empty";
    }
    if (start.stripLeading().startsWith("<")) {
      return "it is a web page, not a checkpoint; download the file again, in a browser";
    }
    if (start.startsWith("version https://git-lfs")) {
      return "it is a Git LFS pointer, not a checkpoint; run git lfs pull";
    }
    return "it is neither a PyTorch checkpoint nor a safetensors file";
  }

  // DataParallel and torch.compile each put the model in an attribute of their own.
  private static Map<String, Tensor> plainNames(Map<String, Tensor> tensors) {
    var plain = new TreeMap<String, Tensor>();
    tensors.forEach(
        (name, tensor) ->
            plain.put(name.replaceFirst("^(module\\.|_orig_mod\\.){1,4}", ""), tensor));
    return Collections.unmodifiableMap(plain);
  }
}
