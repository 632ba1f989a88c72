package io.joulegraph.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.testing.OnnxBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Made-up measurements, far from the kernel model, steer each decision. */
class MeasuredSignaturesTest {
  @TempDir Path folder;

  private Path library(String rows) throws IOException {
    Path csv =
        Files.writeString(folder.resolve("runs.csv"), "gpu,element,time_ms,energy_j\n" + rows);
    Path library = folder.resolve("signatures.json");
    MeasurementSet.read(List.of(csv)).calibrate().write(library);
    return library;
  }

  private JouleGraph load(OnnxBuilder model) {
    return JouleGraph.load(model.write(folder.resolve("model.onnx"))).dtype("bf16").on("h100");
  }

  private JouleGraph siblings() {
    return load(
        new OnnxBuilder()
            .input("x", 64, 256)
            .weight("a", 256, 256)
            .weight("b", 256, 256)
            .node("MatMul", "x a", "y")
            .node("MatMul", "x b", "z")
            .output("y")
            .output("z"));
  }

  @Test
  void aFusionThatWasMeasuredToCostMoreIsNotChosen() throws IOException {
    JouleGraph measured =
        siblings()
            .signatures(
                library(
                    """
        h100,gemm bf16 m=64 n=256 k=256,0.01,0.002
        h100,gemm bf16 m=64 n=512 k=256,0.05,0.010
        """));

    assertThat(siblings().fuse().groups())
        .flatMap(Fusions.Group::nodes)
        .containsExactly(List.of("y", "z"));
    assertThat(measured.fuse().groups()).isEmpty();
    assertThat(measured.runtime("fused").estimate().energyJoules())
        .isCloseTo(2 * 0.002, withinPercentage(1e-6));
  }

  @Test
  void aWhatIfIsTheDifferenceOfTheMeasurements() throws IOException {
    JouleGraph measured =
        siblings()
            .signatures(
                library(
                    """
        h100,gemm bf16 m=64 n=256 k=256,0.01,0.002
        h100,gemm fp8 m=64 n=256 k=256,0.03,0.007
        """));

    WhatIf.Change change =
        measured.whatIf().swap("y", MatrixProduct.of(1, 64, 256, 256, Precision.FP8));

    assertThat(change.saving().joules()).isCloseTo(0.002 - 0.007, withinPercentage(1e-6));
    assertThat(change.savedSeconds()).isCloseTo(0.01e-3 - 0.03e-3, withinPercentage(1e-6));
  }

  @Test
  void aWhatIfSaysThatTheGpuLacksAPrecision() {
    WhatIf whatIf = siblings().whatIf();

    assertThat(whatIf.swap("y", MatrixProduct.of(1, 64, 256, 256, Precision.FP4)).assumptions())
        .anyMatch(sentence -> sentence.matches("(?i).*fp4.*"));
    assertThat(whatIf.swap("y", MatrixProduct.of(1, 64, 256, 256, Precision.BF16)).assumptions())
        .noneMatch(sentence -> sentence.matches("(?i).*fp4.*"));
  }

  @Test
  void aSlowUnsplitProductMakesTensorParallelismTheBestPlan() throws IOException {
    JouleGraph model =
        load(new OnnxBuilder()
                .input("x", "batch", 1024)
                .weight("a", 1024, 1024)
                .weight("b", 1024, 1024)
                .node("MatMul", "x a", "h")
                .node("MatMul", "h b", "y")
                .output("y"))
            .dim("batch", 256);
    Path library =
        library(
            """
        h100,gemm bf16 m=256 n=1024 k=1024,1,0.3
        h100,gemm bf16 m=256 n=512 k=1024,0.01,0.003
        h100,gemm bf16 m=256 n=1024 k=512,0.01,0.003
        """);

    assertThat(
            model
                .place(2, 512, SearchOptions.DEFAULT)
                .ranking()
                .get(0)
                .estimate()
                .annotated()
                .onModel()
                .get("joulegraph.plan"))
        .contains("\"data_parallel_size\": 2");
    assertThat(
            model
                .signatures(library)
                .place(2, 512, SearchOptions.DEFAULT)
                .ranking()
                .get(0)
                .estimate()
                .annotated()
                .onModel()
                .get("joulegraph.plan"))
        .contains("\"tensor_parallel_size\": 2");
  }
}
