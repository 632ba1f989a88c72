package io.joulegraph.cli.internal;

import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import io.joulegraph.testing.ProductSources;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.joulegraph");

  @Test
  void eachModuleUsesOnlyThoseBelowIt() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("cost-model")
        .definedBy("io.joulegraph.cost..")
        .layer("graph")
        .definedBy("io.joulegraph.graph..")
        .layer("onnx-frontend")
        .definedBy("io.joulegraph.onnx..")
        .layer("samediff-frontend")
        .definedBy("io.joulegraph.samediff.internal..")
        .layer("passes")
        .definedBy("io.joulegraph.passes..")
        .layer("plugin")
        .definedBy("io.joulegraph.api..", "io.joulegraph.report..", "io.joulegraph.cli..")
        .whereLayer("cost-model")
        .mayNotAccessAnyLayer()
        .whereLayer("graph")
        .mayNotAccessAnyLayer()
        .whereLayer("onnx-frontend")
        .mayOnlyAccessLayers("graph")
        .whereLayer("samediff-frontend")
        .mayOnlyAccessLayers("graph")
        .whereLayer("passes")
        .mayOnlyAccessLayers("graph", "cost-model")
        .ensureAllClassesAreContainedInArchitectureIgnoring("io.joulegraph.testing..")
        .check(PRODUCT);
  }

  @Test
  void reportsKnowNeitherTheApiNorTheCommandLine() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("report")
        .definedBy("io.joulegraph.report..")
        .layer("api")
        .definedBy("io.joulegraph.api..")
        .layer("cli")
        .definedBy("io.joulegraph.cli..")
        .whereLayer("report")
        .mayNotAccessAnyLayer()
        .whereLayer("api")
        .mayOnlyAccessLayers("report")
        .whereLayer("cli")
        .mayOnlyAccessLayers("api")
        .check(PRODUCT);
  }

  /**
   * A public package and its own {@code internal} ones count as one, and are held to the rule among
   * themselves.
   */
  @Test
  void packagesFormNoCycles() {
    Set<String> published =
        PRODUCT.stream()
            .map(JavaClass::getPackageName)
            .filter(name -> !name.contains(".internal"))
            .collect(Collectors.toCollection(HashSet::new));
    // It holds only the exception that all throw, so what lies under it must stand by itself.
    published.remove("io.joulegraph.cost");
    UnaryOperator<String> owner =
        name ->
            Optional.of(name.replaceAll("\\.internal.*", ""))
                .filter(published::contains)
                .orElse(name);

    // Released signatures of these two name each other.
    slices()
        .assignedFrom(by(name -> owner.apply(name).replace("cost.context", "cost.schedule")))
        .should()
        .beFreeOfCycles()
        .check(PRODUCT);
    slices()
        .assignedFrom(by(name -> name.contains(".internal") ? name : ""))
        .should()
        .beFreeOfCycles()
        .check(PRODUCT);
  }

  /** A package whose slice has the empty name is left out. */
  private static SliceAssignment by(UnaryOperator<String> sliceOfPackage) {
    return new SliceAssignment() {
      @Override
      public SliceIdentifier getIdentifierOf(JavaClass type) {
        String slice = sliceOfPackage.apply(type.getPackageName());
        return slice.isEmpty() || !type.getPackageName().startsWith("io.joulegraph")
            ? SliceIdentifier.ignore()
            : SliceIdentifier.of(slice);
      }

      @Override
      public String getDescription() {
        return "packages";
      }
    };
  }

  /**
   * By their sources, since the Maven goals are built later, and constants leave no trace in a
   * class file.
   */
  @ParameterizedTest
  @ValueSource(strings = {"cli", "maven"})
  void aClientUsesOnlyThePublicApi(String module) {
    Pattern foreign = Pattern.compile("io\\.joulegraph\\.(?!" + module + "\\.)[\\w.]*internal");

    assertThat(ProductSources.under("plugin/" + module))
        .isNotEmpty()
        .filteredOn(source -> foreign.matcher(source.text()).find())
        .map(ProductSources.Source::name)
        .isEmpty();
  }

  @Test
  void nothingIsReachedByReflection() {
    Pattern reflection =
        Pattern.compile(
            "Class\\s*\\.forName|[sS]etAccessible|privateLookupIn|java\\.lang\\.reflect");

    assertThat(ProductSources.all())
        .filteredOn(source -> reflection.matcher(source.text()).find())
        .map(ProductSources.Source::name)
        .isEmpty();
  }

  @Test
  void noClassNameIsUsedTwice() {
    assertThat(ProductSources.all())
        .map(ProductSources.Source::name)
        .contains("Engine", "ModelMojo", "SameDiffEnergy")
        .filteredOn(name -> !name.equals("package-info"))
        .doesNotHaveDuplicates();
  }
}
