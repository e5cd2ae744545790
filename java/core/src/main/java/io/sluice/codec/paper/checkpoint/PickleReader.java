package io.sluice.codec.paper.checkpoint;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.sluice.codec.paper.checkpoint.Pickled.Global;
import io.sluice.codec.paper.checkpoint.Pickled.Group;
import io.sluice.codec.paper.checkpoint.Pickled.Ignored;
import io.sluice.codec.paper.checkpoint.Pickled.Text;
import io.sluice.codec.paper.checkpoint.Pickled.Whole;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads Python's pickle protocols 2 to 5, as Python's {@code pickletools} documents them. The
 * libraries for this construct objects, and trust the lengths and the nesting that a file claims.
 */
final class PickleReader {
  /** The most bytes in a pickle, which holds names and shapes but not the tensors' values. */
  static final int MAX_BYTES = 16 << 20;

  /**
   * The most instructions, and values passed to functions, in a pickle. A tensor takes about 40.
   */
  static final int MAX_STEPS = 1 << 20;

  /** The maker of a reference to something outside the pickle: for PyTorch, a storage. */
  static final String PERSISTENT = "persistent reference";

  private static final String DAMAGED = "its pickle is damaged";
  private static final int LONGEST_NAME = 1024;

  private final MemorySegment bytes;
  private final List<Pickled> stack = new ArrayList<>();
  private final Deque<Integer> marks = new ArrayDeque<>();
  private final Map<Long, Pickled> memo = new HashMap<>();
  private final List<Group> references = new ArrayList<>();
  private long position;
  private long steps;

  PickleReader(MemorySegment bytes) {
    this.bytes = bytes;
  }

  /** Returns the offset of the first byte that has not been read. */
  long position() {
    return position;
  }

  /** Returns the storages that the pickles so far refer to. */
  List<Storage> storages() {
    return references.stream().map(Storage::of).toList();
  }

  /** Reads the next of the pickles that follow each other. */
  Pickled next() {
    stack.clear();
    marks.clear();
    memo.clear();
    for (int opcode = (int) number(1); opcode != '.'; opcode = (int) number(1)) {
      spend(1);
      if (!readValue(opcode) && !readGroup(opcode)) {
        readBookkeeping(opcode);
      }
    }
    return pop();
  }

  private boolean readValue(int opcode) {
    Pickled value =
        switch (opcode) {
          case 'N' -> new Ignored(); // NONE
          case 0x88 -> new Whole(1); // NEWTRUE
          case 0x89 -> new Whole(0); // NEWFALSE
          case 'K' -> new Whole(number(1)); // BININT1
          case 'M' -> new Whole(number(2)); // BININT2
          case 'J' -> new Whole((int) number(4)); // BININT
          case 0x8a -> signed(number(1)); // LONG1
          case 0x8b -> signed(number(4)); // LONG4
          case 'G' -> skip(8); // BINFLOAT
          case 0x8c, 'U' -> new Text(text(number(1))); // SHORT_BINUNICODE, SHORT_BINSTRING
          case 'X', 'T' -> new Text(text(number(4))); // BINUNICODE, BINSTRING
          case 'C' -> skip(number(1)); // SHORT_BINBYTES
          case 'B' -> skip(number(4)); // BINBYTES
          case 0x8d, 0x8e, 0x96 -> skip(number(8)); // BINUNICODE8, BINBYTES8, BYTEARRAY8
          case 'c' -> new Global(line() + "." + line()); // GLOBAL
          case 0x93 -> stackedGlobal(); // STACK_GLOBAL
          case 'h' -> recall(number(1)); // BINGET
          case 'j' -> recall(number(4)); // LONG_BINGET
          default -> null;
        };
    return value != null && stack.add(value);
  }

  private boolean readGroup(int opcode) {
    Group group =
        switch (opcode) {
          case ')' -> new Group("tuple"); // EMPTY_TUPLE
          case ']', 0x8f -> new Group("list"); // EMPTY_LIST, EMPTY_SET
          case '}' -> new Group("dict"); // EMPTY_DICT
          case 0x85, 0x86, 0x87 -> new Group("tuple").addItems(pop(opcode - 0x84)); // TUPLE1 to 3
          case 't', 0x91 -> new Group("tuple").addItems(popToMark()); // TUPLE, FROZENSET
          case 'a' -> append(pop(1)); // APPEND
          case 'e', 0x90 -> append(popToMark()); // APPENDS, ADDITEMS
          case 's' -> put(pop(2)); // SETITEM
          case 'u' -> put(popToMark()); // SETITEMS
          case 'R', 0x81 -> call(pop(2)); // REDUCE, NEWOBJ
          case 0x92 -> call(pop(3)); // NEWOBJ_EX
          case 'Q' -> reference(pop(1)); // BINPERSID
          default -> null;
        };
    return group != null && stack.add(group);
  }

  private void readBookkeeping(int opcode) {
    switch (opcode) {
      case 0x80 -> skip(1); // PROTO
      case 0x95 -> skip(8); // FRAME
      case '(' -> { // MARK
        marks.push(stack.size());
        Group.checkNesting(marks.size());
      }
      case 'q' -> remember(number(1)); // BINPUT
      case 'r' -> remember(number(4)); // LONG_BINPUT
      case 0x94 -> remember(memo.size()); // MEMOIZE
      case 'b', '0' -> pop(); // BUILD, which sets attributes that no tensor needs, and POP
      case '1' -> popToMark(); // POP_MARK
      default ->
          throw new Malformed(
              DAMAGED + ": byte " + (position - 1) + " is no instruction of protocols 2 to 5");
    }
  }

  private Group append(List<Pickled> items) {
    return group(pop()).addItems(items);
  }

  private Group put(List<Pickled> keysAndValues) {
    return group(pop()).addEntries(keysAndValues);
  }

  private Group call(List<Pickled> functionAndArguments) {
    String name = functionAndArguments.get(0) instanceof Global global ? global.name() : "object";
    List<Pickled> arguments = group(functionAndArguments.get(1)).items();
    // One remembered tuple can be passed again and again, and is copied each time.
    spend(arguments.size());
    return new Group(name).addItems(arguments);
  }

  private Group reference(List<Pickled> identifier) {
    references.add(new Group(PERSISTENT).addItems(identifier));
    return references.getLast();
  }

  private Global stackedGlobal() {
    List<Pickled> parts = pop(2);
    if (parts.get(0) instanceof Text module && parts.get(1) instanceof Text name) {
      int length = module.value().length() + name.value().length();
      Malformed.unless(length <= LONGEST_NAME, DAMAGED);
      spend(length / 16);
      return new Global(module.value() + "." + name.value());
    }
    throw new Malformed(DAMAGED);
  }

  private void spend(int count) {
    steps += count;
    Malformed.unless(steps <= MAX_STEPS, "its pickle is over the limit of 1,048,576 instructions");
  }

  private void remember(long key) {
    Malformed.unless(!stack.isEmpty(), DAMAGED);
    memo.put(key, stack.getLast());
  }

  private Pickled recall(long key) {
    Pickled value = memo.get(key);
    if (value == null) {
      throw new Malformed(DAMAGED);
    }
    return value;
  }

  private static Group group(Pickled value) {
    if (value instanceof Group group) {
      return group;
    }
    throw new Malformed(DAMAGED);
  }

  private Pickled pop() {
    return pop(1).getFirst();
  }

  private List<Pickled> pop(int count) {
    Malformed.unless(count >= 0 && count <= stack.size(), DAMAGED);
    List<Pickled> top = stack.subList(stack.size() - count, stack.size());
    List<Pickled> values = List.copyOf(top);
    top.clear();
    return values;
  }

  private List<Pickled> popToMark() {
    Malformed.unless(!marks.isEmpty(), DAMAGED);
    return pop(stack.size() - marks.pop());
  }

  private Pickled signed(long length) {
    if (length == 0) {
      return new Whole(0);
    }
    if (length > Long.BYTES) {
      return skip(length);
    }
    long unused = Long.SIZE - Byte.SIZE * length;
    return new Whole(number((int) length) << unused >> unused);
  }

  private long number(int length) {
    MemorySegment digits = take(length);
    long value = 0;
    for (int i = 0; i < length; i++) {
      value |= Byte.toUnsignedLong(digits.get(JAVA_BYTE, i)) << Byte.SIZE * i;
    }
    return value;
  }

  private String text(long length) {
    return new String(take(length).toArray(JAVA_BYTE), UTF_8);
  }

  private String line() {
    var line = new StringBuilder();
    for (char c = (char) number(1); c != '\n'; c = (char) number(1)) {
      Malformed.unless(line.append(c).length() <= LONGEST_NAME, DAMAGED);
    }
    return line.toString();
  }

  private Ignored skip(long length) {
    take(length);
    return new Ignored();
  }

  private MemorySegment take(long length) {
    Malformed.unless(
        length >= 0 && length <= MAX_BYTES - position, "its pickle is over the limit of 16 MiB");
    Malformed.unless(length <= bytes.byteSize() - position, "it is cut short inside its pickle");
    position += length;
    return bytes.asSlice(position - length, length);
  }
}
