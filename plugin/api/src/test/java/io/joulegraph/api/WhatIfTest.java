package io.joulegraph.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.testing.OnnxBuilder;
import io.joulegraph.testing.ReferenceData;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WhatIfTest {
  // Far from the power limit the clock stays put, so repricing the whole graph is an oracle.
  private static final JouleGraph BERT =
      JouleGraph.load(ReferenceData.repository("fixtures/models/bert-large.onnx"))
          .dim("batch", 1)
          .dim("sequence", 64)
          .dtype("bf16")
          .on("h100")
          .at(OperatingPoint.DEFAULT.withClockMhz(1200));

  private static final WhatIf WHAT_IF = BERT.whatIf();
  private static final String LAYER = "/encoder/layer.0/";

  @Test
  void oneFusionSavesWhatRepricingTheGraphShows() {
    List<Fusions.Group> groups = BERT.fuse().groups();
    assertThat(groups).hasSizeGreaterThan(4);
    for (Fusions.Group group : groups) {
      List<Saving> each =
          group.nodes().stream().map(nodes -> WHAT_IF.fuse(nodes).orElseThrow().saving()).toList();
      assertThat(each.stream().mapToDouble(Saving::joules).sum())
          .as(group.name())
          .isCloseTo(group.saving().joules(), withinPercentage(0.01));
      if (each.size() == 1) {
        assertThat(each.get(0).modelSdJoules())
            .isCloseTo(group.saving().modelSdJoules(), withinPercentage(0.01));
        assertThat(each.get(0).noiseSdJoules())
            .isCloseTo(group.saving().noiseSdJoules(), withinPercentage(0.01));
      }
    }
  }

  @Test
  void swappingAnElementForItselfSavesNothingAndForALargerOneCosts() {
    String product = LAYER + "intermediate/dense/MatMul";
    Saving same =
        WHAT_IF.swap(product, MatrixProduct.of(1, 64, 4096, 1024, Precision.BF16)).saving();
    WhatIf.Change larger =
        WHAT_IF.swap(product, MatrixProduct.of(1, 8192, 4096, 1024, Precision.BF16));

    assertThat(List.of(same.joules(), same.modelSdJoules())).containsOnly(0.0);
    assertThat(larger.saving().joules()).isNegative();
    assertThat(larger.savedSeconds()).isNegative();
  }

  @Test
  void aPrecisionThatTheGpuLacksIsSaidBesideTheVerdict() {
    WhatIf.Change change =
        WHAT_IF.swap(
            LAYER + "intermediate/dense/MatMul",
            MatrixProduct.of(1, 64, 4096, 1024, Precision.FP4));
    assertThat(change.assumptions().get(0)).contains("h100-sxm has no fp4 arithmetic");
    assertThat(change.toString())
        .contains(change.assumptions())
        .contains("Converting to and from fp4", "1200 MHz")
        .doesNotContain("MACs");
  }

  @Test
  void lessWorkIsNotPassedOffAsASaving() {
    // 64 x 4096 x 1024 = 268,435,456, and half the rows do half of that.
    assertThat(
            WHAT_IF
                .swap(
                    LAYER + "intermediate/dense/MatMul",
                    MatrixProduct.of(1, 32, 4096, 1024, Precision.BF16))
                .assumptions())
        .contains("The new element does 134217728 MACs where the node does 268435456.");
  }

  @Test
  void aFusionTellsOfItsOwnAssumptionsOfUnpricedNodesAndOfMemory(@TempDir Path folder) {
    // 100,000 x 100,000 floats are 40 GB, and an L4 has 24.
    Path file =
        new OnnxBuilder()
            .input("x", 8, 100_000)
            .weight("w", 100_000, 100_000)
            .node("MatMul", "x w", "m")
            .node("Relu", "m", "r")
            .node("Mystery", "r", "y")
            .inDomain("acme")
            .output("y")
            .write(folder.resolve("large.onnx"));
    WhatIf.Change change =
        JouleGraph.load(file).on("l4").whatIf().fuse(List.of("m", "r")).orElseThrow();
    assertThat(change.assumptions().get(0)).contains("does not fit");
    assertThat(change.toString())
        .startsWith("does not fit in memory")
        .contains("but not their arithmetic", "nodes are unpriced");
  }

  @Test
  void theClockIsTheModelsAndNotThatOfTheNewKernelAlone() {
    // A large product alone would be throttled, but a batch of one short sequence is not.
    WhatIf atBoost = BERT.at(OperatingPoint.DEFAULT).whatIf();
    assertThat(
            atBoost
                .swap(
                    LAYER + "output/dense/MatMul",
                    MatrixProduct.of(1, 8192, 8192, 8192, Precision.BF16))
                .toString())
        .contains("1980 MHz")
        .doesNotContain("throttles");
  }

  @Test
  void whatCannotShareAKernelIsEmptyAndAnUnknownNodeIsAnError() {
    assertThat(
            WHAT_IF.fuse(
                List.of(LAYER + "intermediate/dense/MatMul", LAYER + "output/dense/MatMul")))
        .isEmpty();
    // The norm's result is needed by the products that lie before the Add.
    assertThat(
            WHAT_IF.fuse(
                List.of(
                    LAYER + "attention/output/LayerNorm/LayerNormalization", LAYER + "output/Add")))
        .isEmpty();
    assertThatThrownBy(() -> WHAT_IF.fuse(List.of("nowhere")))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("nowhere");
  }
}
