package io.joulegraph.cli.internal;

import static com.tngtech.archunit.library.Architectures.layeredArchitecture;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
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
        .check(
            new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests())
                .importPackages("io.joulegraph"));
  }
}
