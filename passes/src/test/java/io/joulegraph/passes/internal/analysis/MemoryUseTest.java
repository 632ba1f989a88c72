package io.joulegraph.passes.internal.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.passes.internal.Sketch;
import org.junit.jupiter.api.Test;

class MemoryUseTest {
  @Test
  void aSharedWeightIsStoredOnceAndReadTwice() {
    Sketch model =
        new Sketch()
            .input("x", 1, 4)
            .weight("w", 4, 4)
            .node("h = MatMul x w")
            .node("y = MatMul h w");
    assertThat(model.macs()).isEqualTo(32);
    assertThat(model.elements())
        .extracting(element -> ((MatrixProduct) element).rightBytes())
        .containsExactly(64L, 64L);
    assertThat(MemoryUse.of(model.lower())).isEqualTo(new MemoryUse(64, 3 * 16, 0));
  }

  @Test
  void anIntermediateIsFreedAfterItsLastReaderAndAViewTakesNothing() {
    Sketch model =
        new Sketch()
            .input("x", 100)
            .node("a = Relu x")
            .node("v = Identity a")
            .node("b = Relu v")
            .node("c = Relu b")
            .node("y = Relu c");
    assertThat(MemoryUse.of(model.lower())).isEqualTo(new MemoryUse(0, 3 * 400, 0));
  }

  @Test
  void aTiedWeightIsStoredOnce() {
    Sketch model =
        new Sketch()
            .input(DataType.INT64, "ids", 2)
            .weight("table", 10, 4)
            .node("e = Gather table ids")
            .node("t = Transpose table")
            .node("y = MatMul e t");
    assertThat(MemoryUse.of(model.lower()).weightBytes()).isEqualTo(160);
  }
}
