package io.sluice.matroska;

import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One element of EBML (RFC 8794). Whoever asks knows if it holds a value or other elements. */
public final class Element {
  private final int id;
  private final byte[] data;

  private Element(int id, byte[] data) {
    this.id = id;
    this.data = data;
  }

  /** Returns an element of these bytes, which it keeps. */
  public static Element of(int id, byte[] data) {
    return new Element(id, data);
  }

  /** Returns an element that holds an unsigned number. */
  public static Element of(int id, long value) {
    return of(
        id,
        bigEndian(
            value, Math.max(1, Math.ceilDiv(Long.SIZE - Long.numberOfLeadingZeros(value), 8))));
  }

  /** Returns an element that holds a floating-point number. */
  public static Element of(int id, double value) {
    return of(id, bigEndian(Double.doubleToLongBits(value), Long.BYTES));
  }

  /** Returns an element that holds text. */
  public static Element of(int id, String text) {
    return of(id, text.getBytes(StandardCharsets.UTF_8));
  }

  /** Returns an element that holds others. */
  public static Element of(int id, Element... children) {
    return of(id, List.of(children));
  }

  /** Returns an element that holds others. */
  public static Element of(int id, List<Element> children) {
    var bytes = new ByteArrayOutputStream();
    children.forEach(child -> bytes.writeBytes(child.toBytes()));
    return of(id, bytes.toByteArray());
  }

  /** Returns its identifier. */
  public int id() {
    return id;
  }

  /** Returns the number that it holds. */
  public long number() {
    long value = 0;
    for (int i = 0; i < Math.min(data.length, Long.BYTES); i++) {
      value = value << 8 | (data[i] & 0xFF);
    }
    return value & Long.MAX_VALUE;
  }

  /** Returns the number in a child, or a default. */
  public long number(int child, long usual) {
    return child(child).map(Element::number).orElse(usual);
  }

  /** Returns the text in a child, or none. */
  public String text(int child) {
    return child(child)
        .map(found -> new String(found.data, StandardCharsets.UTF_8).replace("\0", ""))
        .orElse("");
  }

  /** Returns its children, as far as they are whole. Padding and checksums are left out. */
  public List<Element> children() {
    var children = new ArrayList<Element>();
    var input = ByteInput.of(new ByteArrayInputStream(data), 256);
    try {
      while (!input.atEnd()) {
        Element child = read(input, readId(input), readSize(input), data.length);
        if (child.id != Id.VOID && child.id != Id.CRC_32) {
          children.add(child);
        }
      }
    } catch (IOException _) {
      // Those before the damage stand.
    }
    return children;
  }

  /** Returns its children of one kind. */
  public List<Element> children(int kind) {
    return children().stream().filter(child -> child.id == kind).toList();
  }

  /** Returns its first child of a kind. */
  public Optional<Element> child(int kind) {
    return children(kind).stream().findFirst();
  }

  /** Returns it with this child in place of any of its kind. */
  public Element with(Element child) {
    var children = new ArrayList<>(children());
    children.removeIf(other -> other.id == child.id);
    children.add(child);
    return of(id, children);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Element element
        && id == element.id
        && Arrays.equals(data, element.data);
  }

  @Override
  public int hashCode() {
    return id + Arrays.hashCode(data);
  }

  byte[] data() {
    return data;
  }

  byte[] toBytes() {
    byte[] head = head(id, data.length);
    return ByteBuffer.allocate(head.length + data.length).put(head).put(data).array();
  }

  static byte[] head(int id, long size) {
    int length = 1;
    while (size >= (1L << (7 * length)) - 1) {
      length++;
    }
    return head(id, size, length);
  }

  /** Returns what precedes an element's data, with a size of so many bytes. -1 is unknown. */
  static byte[] head(int id, long size, int length) {
    byte[] name = of(0, (long) id).data;
    long marker = 1L << (7 * length);
    return ByteBuffer.allocate(name.length + length)
        .put(name)
        .put(bigEndian(marker | (size & (marker - 1)), length))
        .array();
  }

  static byte[] bigEndian(long value, int length) {
    return Arrays.copyOfRange(
        ByteBuffer.allocate(Long.BYTES).putLong(value).array(), Long.BYTES - length, Long.BYTES);
  }

  static int readId(ByteInput input) throws IOException {
    return (int) readMarked(input, Integer.BYTES);
  }

  /** Reads a size, which is -1 if it is unknown. */
  static long readSize(ByteInput input) throws IOException {
    long marked = readMarked(input, Long.BYTES);
    long marker = Long.highestOneBit(marked);
    return marked == 2 * marker - 1 ? -1 : marked - marker;
  }

  /** Reads an element's data. Memory grows with the bytes that come, and not with those claimed. */
  static Element read(ByteInput input, int id, long size, long limit) throws IOException {
    if (size < 0 || size > limit) {
      throw new BadVideoException("an element of its Matroska has an impossible size");
    }
    byte[] data = {};
    while (data.length < size) {
      int have = data.length;
      data = Arrays.copyOf(data, (int) Math.min(size, 2L * have + (1 << 16)));
      if (input.read(MemorySegment.ofArray(data).asSlice(have)) < data.length - have) {
        throw new EOFException("it is cut");
      }
    }
    return of(id, data);
  }

  static int readByte(ByteInput input) throws IOException {
    int next = input.read();
    if (next < 0) {
      throw new EOFException("it is cut");
    }
    return next;
  }

  private static long readMarked(ByteInput input, int longest) throws IOException {
    long value = readByte(input);
    int length = Long.numberOfLeadingZeros(value) - 55;
    if (length > longest) {
      throw new BadVideoException("its Matroska is damaged");
    }
    for (int i = 1; i < length; i++) {
      value = value << 8 | readByte(input);
    }
    return value;
  }
}
