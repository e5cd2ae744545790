package io.sluice;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.sluice.codec.CodecProvider;
import io.sluice.control.ControllerProvider;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  // Each package, and the others that it may use. "." is io.sluice, the encoder and the decoder.
  // SluiceException and io are open to all. docs/architecture.md draws this.
  private static final String ARROWS =
      """
      io:
      entropy:
      trace:
      video:
      tensor: bindings
      codec: video
      codec.lite: codec video entropy tensor bindings
      codec.paper: codec video entropy tensor bindings codec.paper.checkpoint
      codec.paper.checkpoint: tensor
      stream: codec video
      control: codec video
      control.rule: control codec video
      control.baseline: control control.rule agent.nn codec video tensor
      agent.nn: tensor bindings
      lookahead: control video tensor bindings
      agent.pacing: agent.nn lookahead control control.rule codec
      agent: agent.nn agent.pacing lookahead control control.rule control.baseline codec video tensor bindings
      train.env: . agent agent.nn agent.pacing lookahead control control.rule codec video
      train.sac: agent agent.nn tensor bindings
      train: train.env train.sac agent agent.nn agent.pacing control control.rule control.baseline codec video tensor
      experiment: train train.env agent control codec video
      loop: . stream lookahead control codec video
      .: loop stream lookahead control codec video
      simulation: . codec video trace
      batch: . codec video
      eval: . batch control codec video tensor
      """;

  private static final Map<String, String[]> ALLOWED =
      ARROWS
          .lines()
          .map(line -> line.split(":", -1))
          .collect(
              Collectors.toMap(
                  parts -> qualified(parts[0]),
                  parts ->
                      Arrays.stream((parts[0] + " io" + parts[1]).split(" "))
                          .map(ArchitectureTest::qualified)
                          .toArray(String[]::new),
                  (first, _) -> first,
                  TreeMap::new));

  private static final JavaClasses LIBRARY =
      new ClassFileImporter()
          .withImportOption(
              file -> !file.matches(Pattern.compile(".*/sluice/(bindings|cli|examples)/.*")))
          .importUrl(Encoder.class.getProtectionDomain().getCodeSource().getLocation());

  @Test
  void everyPackageHasItsArrows() {
    var packages = LIBRARY.stream().map(JavaClass::getPackageName).filter(name -> !name.isEmpty());
    assertThat(packages.distinct()).isSubsetOf(ALLOWED.keySet());
  }

  @Test
  void aPackageUsesOnlyThoseThatItsArrowsPointTo() {
    ALLOWED.forEach(
        (name, allowed) ->
            classes()
                .that()
                .resideInAPackage(name)
                .should()
                .onlyDependOnClassesThat(
                    resideInAnyPackage(allowed)
                        .or(JavaClass.Predicates.equivalentTo(SluiceException.class))
                        .or(DescribedPredicate.not(resideInAPackage("io.sluice.."))))
                .allowEmptyShould(true)
                .check(LIBRARY));
  }

  @Test
  void theLibraryNeverPrintsOrExits() {
    noClasses()
        .should()
        .accessField(System.class, "out")
        .orShould()
        .accessField(System.class, "err")
        .orShould()
        .callMethod(System.class, "exit", int.class)
        .check(LIBRARY);
  }

  @Test
  void theModulePathGetsTheSameCodecsAndControllersAsTheClassPath() throws IOException {
    Path main = Path.of(System.getProperty("sluice.root"), "java/core/src/main");
    String module = Files.readString(main.resolve("java/module-info.java"));
    for (Class<?> seam : List.of(CodecProvider.class, ControllerProvider.class)) {
      var providers =
          Files.readAllLines(main.resolve("resources/META-INF/services/" + seam.getName()));
      assertThat(module).contains(providers.stream().map(name -> name.replace('$', '.')).toList());
    }
  }

  private static String qualified(String name) {
    return name.equals(".") ? "io.sluice" : "io.sluice." + name;
  }
}
