package io.joulegraph.cli.internal;

import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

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
  void noPublicSignatureNamesAnInternalType() {
    List<String> signatures =
        PRODUCT.stream()
            .filter(type -> type.getPackageName().matches("io\\.joulegraph\\.(cost|api).*"))
            .filter(type -> !type.getPackageName().contains("internal"))
            .map(JavaClass::reflect)
            .filter(type -> Modifier.isPublic(type.getModifiers()))
            .flatMap(ArchitectureTest::signatures)
            .toList();
    assertThat(signatures).anyMatch(each -> each.contains("Gpu.named"));
    assertThat(signatures).filteredOn(each -> each.contains(".internal.")).isEmpty();
  }

  private static Stream<String> signatures(Class<?> type) {
    return Stream.of(
            Stream.of(type.getConstructors()).map(Constructor::toGenericString),
            Stream.of(type.getMethods()).map(Method::toGenericString),
            Stream.of(type.getFields()).map(Field::toGenericString),
            Stream.of(type.getGenericInterfaces()).map(each -> type + " implements " + each),
            Stream.of(type + " extends " + type.getGenericSuperclass()))
        .flatMap(each -> each);
  }
}
