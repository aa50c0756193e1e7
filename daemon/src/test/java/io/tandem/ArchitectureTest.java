package io.tandem;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  /** A package may use only those before it. */
  private static final List<String> LAYERS =
      List.of(
          "model",
          "json",
          "config",
          "store",
          "protocol",
          "files",
          "sync",
          "home",
          "peer",
          "cluster",
          "local",
          "daemon",
          "cli");

  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.tandem");

  @Test
  void everyPackageHasItsPlace() {
    assertThat(CLASSES.getPackage("io.tandem").getSubpackages())
        .extracting(p -> p.getRelativeName())
        .containsExactlyInAnyOrderElementsOf(LAYERS);
  }

  @Test
  void importsPointOneWay() {
    for (int layer = 0; layer < LAYERS.size() - 1; layer++) {
      String[] above =
          LAYERS.stream().skip(layer + 1L).map(ArchitectureTest::inTandem).toArray(String[]::new);
      noClasses()
          .that()
          .resideInAPackage(inTandem(LAYERS.get(layer)))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(above)
          .check(CLASSES);
    }
  }

  @Test
  void theModelIsPlainJava() {
    noClasses()
        .that()
        .resideInAPackage(inTandem("model"))
        .should()
        .dependOnClassesThat()
        .resideOutsideOfPackages(inTandem("model"), "java..", "org.jspecify..")
        .check(CLASSES);
  }

  @Test
  void onlyItsOwnPackageKnowsPostgresAndOnlyTheDaemonChoosesIt() {
    noClasses()
        .that()
        .resideOutsideOfPackage(inTandem("store.postgres"))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.vertx.pgclient..", "io.vertx.sqlclient..")
        .check(CLASSES);
    noClasses()
        .that()
        .resideOutsideOfPackages(inTandem("store.postgres"), inTandem("daemon"))
        .should()
        .dependOnClassesThat()
        .resideInAPackage(inTandem("store.postgres"))
        .check(CLASSES);
  }

  @Test
  void onlyTheClusterPackageKnowsHazelcast() {
    noClasses()
        .that()
        .resideOutsideOfPackage(inTandem("cluster"))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("com.hazelcast..", "io.vertx.spi.cluster..")
        .check(CLASSES);
  }

  private static String inTandem(String name) {
    return "io.tandem." + name + "..";
  }
}
