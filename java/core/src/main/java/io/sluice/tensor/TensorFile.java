package io.sluice.tensor;

import io.sluice.error.Failure;
import io.sluice.io.AtomicFile;
import io.sluice.io.Failures;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Named tensors and text, stored as safetensors. Sluice's own files also record what kind of thing
 * they hold, the version of that kind's layout, and a checksum. Whatever is wrong with a file is a
 * {@link io.sluice.SluiceException} that names it.
 */
public final class TensorFile {
  private static final String KIND = "sluice.kind";
  private static final String VERSION = "sluice.version";
  private static final String CHECKSUM = "sluice.sha256";

  private final String name;
  private final SortedMap<String, Tensor> tensors;
  private final SortedMap<String, String> metadata;
  private final String checksum;

  private TensorFile(String name, Map<String, Tensor> tensors, Map<String, String> metadata) {
    this.name = name;
    this.tensors = new TreeMap<>();
    this.tensors.putAll(tensors);
    this.metadata = new TreeMap<>();
    this.metadata.putAll(metadata);
    this.metadata.remove(CHECKSUM);
    this.checksum = Checksum.of(this.tensors, this.metadata);
  }

  /** Gathers tensors to write. They are not copied, and must not change until they are written. */
  public static TensorFile of(
      String kind, int version, Map<String, Tensor> tensors, Map<String, String> metadata) {
    var all = new TreeMap<>(metadata);
    all.put(KIND, kind);
    all.put(VERSION, Integer.toString(version));
    return new TensorFile(kind, tensors, all);
  }

  /**
   * Reads one of Sluice's files into an arena.
   *
   * @param version the newest version that the caller understands
   */
  public static TensorFile read(Path path, String kind, int version, Arena arena) {
    return readForeign(path, arena).require(kind, version);
  }

  /** Reads one of Sluice's files from a stream, such as a resource, which it leaves open. */
  public static TensorFile read(
      InputStream in, String name, String kind, int version, Arena arena) {
    try {
      byte[] content = in.readAllBytes();
      return parse(new ByteArrayInputStream(content), content.length, name, arena)
          .require(kind, version);
    } catch (IOException e) {
      throw Failures.reading(name, e);
    }
  }

  /** Reads any safetensors file into an arena. If it has Sluice's checksum, that must hold. */
  public static TensorFile readForeign(Path path, Arena arena) {
    if (Files.isDirectory(path)) {
      throw Failure.of(path + ": cannot read: it is a folder");
    }
    try (InputStream in = Files.newInputStream(path)) {
      return parse(in, Files.size(path), path.toString(), arena);
    } catch (IOException e) {
      throw Failures.reading(path, e);
    }
  }

  private static TensorFile parse(InputStream in, long length, String name, Arena arena)
      throws IOException {
    Safetensors content;
    try {
      content = Safetensors.read(in, length, arena);
    } catch (IllegalArgumentException e) {
      throw Failure.of(name + ": " + e.getMessage(), e);
    }
    var file = new TensorFile(name, content.tensors(), content.metadata());
    String recorded = content.metadata().get(CHECKSUM);
    if ((recorded != null || file.metadata.containsKey(KIND)) && !file.checksum.equals(recorded)) {
      throw Failure.of(name + ": it is damaged: its checksum does not match its content");
    }
    return file;
  }

  /** Returns this file, if it is of this kind and no newer than this version. */
  public TensorFile require(String kind, int version) {
    if (!kind().equals(kind)) {
      String actual = kind().isEmpty() ? "tensors that Sluice did not write" : "'" + kind() + "'";
      throw Failure.of(name + ": it holds " + actual + ", and not '" + kind + "'");
    }
    if (version() > version) {
      throw Failure.of(
          name
              + ": it is version "
              + version()
              + " of '"
              + kind
              + "', and this Sluice reads up to "
              + version
              + "; upgrade Sluice");
    }
    return this;
  }

  /** Writes the file, whole or not at all. Equal content gives equal bytes. */
  public void write(Path path) {
    var all = new TreeMap<>(metadata);
    all.put(CHECKSUM, checksum);
    try (var file = AtomicFile.create(path)) {
      new Safetensors(tensors, all).write(file.stream());
      file.commit();
    } catch (IOException e) {
      throw Failures.writing(path, e);
    }
  }

  /** Returns the name by which errors call this file. */
  public String name() {
    return name;
  }

  /** Returns what the file holds, or an empty string if Sluice did not write it. */
  public String kind() {
    return metadata.getOrDefault(KIND, "");
  }

  /** Returns the version of its kind's layout. */
  public int version() {
    try {
      return Integer.parseInt(metadata(VERSION));
    } catch (NumberFormatException e) {
      throw Failure.of(name + ": its version is not a number", e);
    }
  }

  /** Returns the SHA-256 of the tensors and metadata, in hexadecimal. */
  public String checksum() {
    return checksum;
  }

  /** Returns every tensor, by name. */
  public SortedMap<String, Tensor> tensors() {
    return Collections.unmodifiableSortedMap(tensors);
  }

  /** Returns a tensor that must be there. */
  public Tensor tensor(String key) {
    Tensor tensor = tensors.get(key);
    if (tensor == null) {
      throw Failure.of(name + ": it has no tensor '" + key + "'");
    }
    return tensor;
  }

  /** Returns a tensor that must be there, with this type and shape. */
  public Tensor tensor(String key, Tensor.Type type, long... shape) {
    Tensor tensor = tensor(key);
    if (tensor.type() != type || !Arrays.equals(tensor.shape(), shape)) {
      throw Failure.of(
          name
              + ": tensor '"
              + key
              + "' is "
              + tensor
              + ", and not "
              + type
              + Arrays.toString(shape));
    }
    return tensor;
  }

  /** Returns all the text, by key. */
  public SortedMap<String, String> metadata() {
    return Collections.unmodifiableSortedMap(metadata);
  }

  /** Returns a text that must be there. */
  public String metadata(String key) {
    String value = metadata.get(key);
    if (value == null) {
      throw Failure.of(name + ": its metadata has no '" + key + "'");
    }
    return value;
  }
}
