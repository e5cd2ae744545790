package io.sluice.tensor;

import com.google.gson.Strictness;
import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonWriter;
import com.google.gson.stream.MalformedJsonException;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.StringReader;
import java.io.StringWriter;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The safetensors layout: a little-endian length, a JSON header of that length, then the data with
 * no gaps.
 */
record Safetensors(SortedMap<String, Tensor> tensors, SortedMap<String, String> metadata) {
  static final int MAX_HEADER_BYTES = 8 << 20;
  static final long MAX_DATA_BYTES = 16L << 30;
  static final int MAX_RANK = 8;

  private static final String METADATA = "__metadata__";
  private static final int CHUNK_BYTES = 1 << 16;

  private record Entry(String name, Tensor.Type type, List<Long> shape, long begin, long end) {
    long[] extents() {
      return shape.stream().mapToLong(Long::longValue).toArray();
    }
  }

  /**
   * Reads a file of known length. The whole header is checked before any tensor is allocated.
   *
   * @throws IllegalArgumentException saying what is wrong with the content
   */
  static Safetensors read(InputStream in, long length, Arena arena) throws IOException {
    require(length > 0, "it is empty");
    require(length > Long.BYTES, "it is not a safetensors file");
    long headerBytes =
        ByteBuffer.wrap(in.readNBytes(Long.BYTES)).order(ByteOrder.LITTLE_ENDIAN).getLong();
    require(in.read() == '{' && headerBytes > 1, "it is not a safetensors file");
    require(headerBytes <= MAX_HEADER_BYTES, "its header is over the limit of 8 MiB");
    long dataBytes = length - Long.BYTES - headerBytes;
    require(dataBytes >= 0, "it is cut short inside its header");
    require(dataBytes <= MAX_DATA_BYTES, "its tensors are over the limit of 16 GiB");

    var metadata = new TreeMap<String, String>();
    String header = "{" + new String(in.readNBytes((int) headerBytes - 1), StandardCharsets.UTF_8);
    List<Entry> entries = parse(header, metadata);
    checkLayout(entries, dataBytes);

    var tensors = new TreeMap<String, Tensor>();
    var chunk = new byte[CHUNK_BYTES];
    for (Entry entry : entries) {
      MemorySegment data = arena.allocate(entry.end() - entry.begin(), 64);
      for (long at = 0; at < data.byteSize(); at += chunk.length) {
        int wanted = (int) Math.min(chunk.length, data.byteSize() - at);
        require(in.readNBytes(chunk, 0, wanted) == wanted, "it is cut short");
        MemorySegment.copy(MemorySegment.ofArray(chunk), 0, data, at, wanted);
      }
      Tensor earlier = tensors.put(entry.name(), Tensor.of(entry.type(), data, entry.extents()));
      require(earlier == null, "it has two tensors named '" + entry.name() + "'");
    }
    return new Safetensors(tensors, metadata);
  }

  void write(OutputStream out) throws IOException {
    // Widest elements first, so that every tensor is aligned for a reader that maps the file.
    var ordered = new ArrayList<>(tensors.entrySet());
    ordered.sort(Comparator.comparingInt(entry -> -entry.getValue().type().bytes()));
    byte[] header = header(ordered).getBytes(StandardCharsets.UTF_8);
    int padding = Math.floorMod(-header.length, Long.BYTES);
    out.write(
        ByteBuffer.allocate(Long.BYTES)
            .order(ByteOrder.LITTLE_ENDIAN)
            .putLong((long) header.length + padding)
            .array());
    out.write(header);
    out.write(" ".repeat(padding).getBytes(StandardCharsets.UTF_8));
    var chunk = new byte[CHUNK_BYTES];
    for (var entry : ordered) {
      MemorySegment data = entry.getValue().data();
      for (long at = 0; at < data.byteSize(); at += chunk.length) {
        int length = (int) Math.min(chunk.length, data.byteSize() - at);
        MemorySegment.copy(data, at, MemorySegment.ofArray(chunk), 0, length);
        out.write(chunk, 0, length);
      }
    }
  }

  private String header(List<Map.Entry<String, Tensor>> ordered) throws IOException {
    var text = new StringWriter();
    try (var json = new JsonWriter(text)) {
      json.beginObject().name(METADATA).beginObject();
      for (var entry : metadata.entrySet()) {
        json.name(entry.getKey()).value(entry.getValue());
      }
      json.endObject();
      long offset = 0;
      for (var entry : ordered) {
        Tensor tensor = entry.getValue();
        json.name(entry.getKey()).beginObject().name("dtype").value(tensor.type().name());
        json.name("shape").beginArray();
        for (long extent : tensor.shape()) {
          json.value(extent);
        }
        json.endArray().name("data_offsets").beginArray().value(offset);
        offset += tensor.data().byteSize();
        json.value(offset).endArray().endObject();
      }
      json.endObject();
    }
    return text.toString();
  }

  private static List<Entry> parse(String header, Map<String, String> metadata) throws IOException {
    var entries = new ArrayList<Entry>();
    try (var json = new JsonReader(new StringReader(header))) {
      json.setStrictness(Strictness.STRICT);
      json.beginObject();
      while (json.hasNext()) {
        String name = json.nextName();
        json.beginObject();
        if (name.equals(METADATA)) {
          while (json.hasNext()) {
            metadata.put(json.nextName(), json.nextString());
          }
        } else {
          entries.add(parseEntry(name, json));
        }
        json.endObject();
      }
      json.endObject();
    } catch (MalformedJsonException
        | EOFException
        | IllegalStateException
        | NumberFormatException e) {
      throw new IllegalArgumentException("its header is damaged", e);
    }
    entries.sort(Comparator.comparingLong(Entry::begin).thenComparingLong(Entry::end));
    return entries;
  }

  private static Entry parseEntry(String name, JsonReader json) throws IOException {
    String dtype = "";
    List<Long> shape = List.of();
    List<Long> offsets = List.of();
    while (json.hasNext()) {
      switch (json.nextName()) {
        case "dtype" -> dtype = json.nextString();
        case "shape" -> shape = parseNumbers(name, json);
        case "data_offsets" -> offsets = parseNumbers(name, json);
        default -> json.skipValue();
      }
    }
    require(offsets.size() == 2, "tensor '" + name + "' has no offsets");
    return new Entry(name, typeNamed(dtype, name), shape, offsets.get(0), offsets.get(1));
  }

  private static Tensor.Type typeNamed(String dtype, String tensor) {
    return Arrays.stream(Tensor.Type.values())
        .filter(type -> type.name().equals(dtype))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "tensor '" + tensor + "' has the unknown type '" + dtype + "'"));
  }

  private static List<Long> parseNumbers(String name, JsonReader json) throws IOException {
    var numbers = new ArrayList<Long>();
    json.beginArray();
    while (json.hasNext()) {
      require(numbers.size() < MAX_RANK, "tensor '" + name + "' is over the limit of 8 dimensions");
      numbers.add(json.nextLong());
    }
    json.endArray();
    return numbers;
  }

  private static void checkLayout(List<Entry> entries, long dataBytes) {
    long offset = 0;
    for (Entry entry : entries) {
      long size = Tensor.byteSize(entry.type(), entry.extents());
      require(
          entry.begin() == offset && entry.end() >= offset && entry.end() - offset == size,
          "the offsets of tensor '" + entry.name() + "' do not fit its shape");
      offset = entry.end();
    }
    require(
        offset == dataBytes,
        "its header describes " + offset + " bytes of tensors, and it holds " + dataBytes);
  }

  private static void require(boolean condition, String problem) {
    if (!condition) {
      throw new IllegalArgumentException(problem);
    }
  }
}
