package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Holds the exported API to the signatures in {@code java/core/api.txt}. Additions pass. To record
 * them at a release, run this with {@code -Dsluice.api.record=true}, which never drops a line.
 */
class ApiCompatibilityTest {
  private static final Path CORE = Path.of(System.getProperty("sluice.root"), "java/core");
  private static final Path SOURCES = CORE.resolve("src/main/java");

  @Test
  void everyRecordedSignatureStillHolds() throws Exception {
    Path file = CORE.resolve("api.txt");
    SortedSet<String> current = new TreeSet<>();
    for (Class<?> type : exportedTypes()) {
      current.addAll(signatures(type));
    }
    assertThat(broken(Files.readAllLines(file), current)).isEmpty();
    if (Boolean.getBoolean("sluice.api.record")) {
      Files.write(file, current);
    }
  }

  @Test
  void aRemovedMethodAndANewDutyForImplementersAreCaughtAndAnAdditionIsNot() {
    List<String> recorded = signatures(Before.class);
    assertThat(broken(recorded, asBefore(Grown.class))).isEmpty();
    assertThat(broken(recorded, asBefore(Shrunk.class)))
        .singleElement()
        .asString()
        .contains("size");
    assertThat(broken(recorded, asBefore(Demanding.class)))
        .singleElement()
        .asString()
        .contains("must implement");
  }

  @Test
  void aRecordThatGrowsIsCaughtThoughItKeepsItsConstructor() {
    var grown = new TreeSet<String>();
    signatures(Pair.class).forEach(line -> grown.add(line.replace("Pair", "Single")));
    assertThat(broken(signatures(Single.class), grown))
        .singleElement()
        .asString()
        .contains("has components [first]");
  }

  public record Single(int first) {}

  public record Pair(int first, int second) {
    public Pair(int first) {
      this(first, 0);
    }
  }

  interface Before {
    void run();

    default int size() {
      return 0;
    }
  }

  interface Grown {
    void run();

    default int size() {
      return 0;
    }

    default void stop() {}
  }

  interface Shrunk {
    void run();
  }

  interface Demanding {
    void run();

    default int size() {
      return 0;
    }

    void stop();
  }

  private static Set<String> asBefore(Class<?> type) {
    var renamed = new TreeSet<String>();
    signatures(type).forEach(line -> renamed.add(line.replace(type.getSimpleName(), "Before")));
    return renamed;
  }

  private static List<String> broken(List<String> recorded, Set<String> current) {
    return recorded.stream().filter(line -> !current.contains(line)).toList();
  }

  // What may only grow has a line for each member; what may not change at all has one line in all.
  private static List<String> signatures(Class<?> type) {
    var lines = new ArrayList<>(List.of("is " + type.toGenericString()));
    Arrays.stream(type.getGenericInterfaces())
        .forEach(parent -> lines.add("extends " + parent.getTypeName()));
    if (type.getSuperclass() != null && !type.isEnum() && !type.isRecord()) {
      lines.add("extends " + type.getSuperclass().getName());
    }
    Stream.<Executable>concat(
            Stream.of(type.getDeclaredConstructors()), Stream.of(type.getDeclaredMethods()))
        .filter(member -> isVisible(member.getModifiers()) && !member.isSynthetic())
        .forEach(member -> lines.add(member.toGenericString().replace(type.getName() + ".", "")));
    Stream.of(type.getFields()).map(f -> f.toGenericString() + constantOf(f)).forEach(lines::add);
    // A user's record pattern names every component, and a switch without a default every constant.
    if (type.isRecord()) {
      lines.add(
          "has components "
              + Stream.of(type.getRecordComponents()).map(RecordComponent::getName).toList());
    }
    if (type.isEnum()) {
      lines.add("has constants " + Arrays.toString(type.getEnumConstants()));
    }
    if (type.isInterface() && !type.isSealed()) {
      var duties = Stream.of(type.getMethods()).filter(m -> Modifier.isAbstract(m.getModifiers()));
      lines.add("must implement " + duties.map(Method::getName).sorted().toList());
    }
    return lines.stream().map(line -> type.getName() + ": " + line).toList();
  }

  // The compiler copies these values into a user's classes.
  private static String constantOf(Field field) {
    try {
      return field.getType().isPrimitive() || field.getType() == String.class
          ? " = " + field.get(null)
          : "";
    } catch (IllegalAccessException e) {
      throw new AssertionError(e);
    }
  }

  private static List<Class<?>> exportedTypes() throws IOException, ClassNotFoundException {
    var types = new ArrayList<Class<?>>();
    var exports =
        Pattern.compile("exports ([\\w.]+);")
            .matcher(Files.readString(SOURCES.resolve("module-info.java")));
    while (exports.find()) {
      String name = exports.group(1);
      try (var files =
          Files.newDirectoryStream(SOURCES.resolve(name.replace('.', '/')), "[A-Z]*.java")) {
        for (Path file : files) {
          String simple = file.getFileName().toString().replace(".java", "");
          addVisible(
              Class.forName(name + "." + simple, false, Encoder.class.getClassLoader()), types);
        }
      }
    }
    return types;
  }

  private static void addVisible(Class<?> type, List<Class<?>> types) {
    if (isVisible(type.getModifiers())) {
      types.add(type);
      Stream.of(type.getDeclaredClasses()).forEach(nested -> addVisible(nested, types));
    }
  }

  private static boolean isVisible(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }
}
