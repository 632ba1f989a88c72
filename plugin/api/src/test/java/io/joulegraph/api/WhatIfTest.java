package io.joulegraph.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.testing.ReferenceData;
import java.util.List;
import org.junit.jupiter.api.Test;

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
