package io.sluice;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.sluice.agent.AgentProvider;
import io.sluice.codec.CodecProvider;
import io.sluice.control.ControllerProvider;
import io.sluice.eval.Evaluation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses LIBRARY =
      new ClassFileImporter()
          .withImportOption(
              file -> !file.matches(Pattern.compile(".*/sluice/(bindings|cli|examples)/.*")))
          .importUrls(
              Stream.of(Encoder.class, Evaluation.class)
                  .map(type -> type.getProtectionDomain().getCodeSource().getLocation())
                  .toList());

  @Test
  void noPackagesFormACycle() {
    slices().matching("io.(**)").should().beFreeOfCycles().check(LIBRARY);
  }

  @Test
  void theJarThatServicesDependOnHoldsNoTrainingOrEvaluation() {
    var core =
        new ClassFileImporter()
            .importUrl(Encoder.class.getProtectionDomain().getCodeSource().getLocation());
    assertThat(core)
        .isNotEmpty()
        .noneMatch(type -> type.getPackageName().matches(".*\\.(train|eval|experiment)(\\..*)?"));
  }

  @Test
  void theLoopKnowsCodecsAndControllersOnlyByTheirSeams() {
    noClasses()
        .that()
        .resideInAnyPackage("io.sluice", "io.sluice.loop", "io.sluice.stream")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "..codec.lite..", "..codec.paper..", "..control.*", "..agent..", "..bindings..")
        .check(LIBRARY);
  }

  @Test
  void onlyTheProviderKnowsWhatOlderPoliciesNeed() {
    noClasses()
        .that()
        .resideOutsideOfPackage("..agent.stored")
        .and()
        .doNotBelongToAnyOf(AgentProvider.class)
        .should()
        .dependOnClassesThat()
        .resideInAPackage("..agent.stored")
        .check(LIBRARY);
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
}
