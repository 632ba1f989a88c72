package io.joulegraph.passes.internal.transform.eager;

import static io.joulegraph.cost.element.Streaming.Access.CONTIGUOUS;
import static io.joulegraph.cost.element.Streaming.Access.INDEXED;
import static io.joulegraph.cost.element.Streaming.Access.SCATTERED;
import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.passes.internal.Sketch;
import io.joulegraph.passes.internal.lower.Lowering.Kernels;
import java.util.List;
import org.junit.jupiter.api.Test;

class EagerTest {
  @Test
  void aBiasRidesInItsProductAndAResidualDoesNot() {
    Sketch model =
        new Sketch()
            .input("x", 2, 8)
            .weight("w", 8, 8)
            .weight("b", 8)
            .node("p = MatMul x w")
            .node("l = Add b p")
            .node("y = Add l x");
    assertThat(model.elements()).hasSize(3);
    assertThat(model.eager().elements())
        .containsExactly(
            new MatrixProduct(1, 2, 8, 8, Precision.FP32, 64, (64 + 8) * 4, 64),
            new Streaming(16, 128, 64, 1, CONTIGUOUS));
    assertThat(model.lower().workload().hostOperators()).isEqualTo(2);
  }

  private static Sketch scores(long batch) {
    return new Sketch()
        .input("q", batch, 5, 3, 4)
        .input("k", batch, 7, 3, 4)
        .node("qt = Transpose q", "perm", List.of(0, 2, 1, 3))
        .node("kt = Transpose k", "perm", List.of(0, 2, 3, 1))
        .node("y = MatMul qt kt")
        .eager();
  }

  @Test
  void exportedFusedAttentionIsPricedInPartsAndSaysSo() {
    assertThat(scaledScores("ks").assumption()).contains("scaled_dot_product_attention");
    assertThat(scaledScores("k").assumption()).isNull();
  }

  private static Kernels scaledScores(String keys) {
    return (Kernels)
        new Sketch()
            .input("q", 2, 3, 5, 4)
            .input("k", 2, 3, 4, 7)
            .scalar("root", 0.7)
            .node("qs = Mul q root")
            .node("ks = Mul k root")
            .node("y = MatMul qs " + keys)
            .eager()
            .lowering("y");
  }

  @Test
  void aRecurrentLayerSaysThatCudnnMayBeQuicker() {
    Sketch model =
        new Sketch()
            .input("x", 5, 2, 3)
            .weight("w", 1, 4 * 7, 3)
            .weight("r", 1, 4 * 7, 7)
            .node("y = LSTM x w r", "hidden_size", 7);
    assertThat(((Kernels) model.eager().lowering("y")).assumption()).contains("cuDNN");
  }

  @Test
  void headsOfOneSampleGoToCublasAsViews() {
    assertThat(scores(1).elements()).containsExactly(MatrixProduct.of(3, 5, 7, 4, Precision.FP32));
  }

  @Test
  void headsOfSeveralSamplesAreCopiedFirst() {
    assertThat(scores(2).elements())
        .containsExactly(
            new Streaming(120, 480, 480, 0, INDEXED),
            new Streaming(168, 672, 672, 0, SCATTERED),
            MatrixProduct.of(6, 5, 7, 4, Precision.FP32));
  }

  @Test
  void aReshapeCopiesOnlyWhenItMergesAxesThatAreApart() {
    assertThat(transposedThenReshaped(5, 12).elements())
        .containsExactly(new Streaming(60, 240, 240, 0, INDEXED));
    assertThat(transposedThenReshaped(5, 3, 2, 2).elements()).isEmpty();
  }

  private static Sketch transposedThenReshaped(long... shape) {
    return new Sketch()
        .input("x", 3, 5, 4)
        .integers("shape", shape)
        .node("t = Transpose x", "perm", List.of(1, 0, 2))
        .node("y = Reshape t shape")
        .eager();
  }

  @Test
  void repeatingKeysReadsThemOnce() {
    Sketch model =
        new Sketch()
            .input("k", 2, 1, 10)
            .integers("wide", 2, 3, 10)
            .integers("flat", 6, 10)
            .node("e = Expand k wide")
            .node("y = Reshape e flat");
    assertThat(model.eager().elements())
        .containsExactly(new Streaming(60, 20 * 4, 60 * 4, 0, INDEXED));
  }

  private static Sketch erf() {
    return new Sketch()
        .input("x", 100)
        .input("other", 100)
        .scalar("root", 1.414)
        .scalar("one", 1)
        .scalar("half", 0.5)
        .node("d = Div x root")
        .node("e = Erf d")
        .node("a = Add e one")
        .eager();
  }

  @Test
  void geluIsOneKernelInEitherSpelling() {
    Streaming gelu = new Streaming(100, 400, 400, 16, CONTIGUOUS);
    assertThat(erf().node("m = Mul x a").node("y = Mul m half").elements()).containsExactly(gelu);
    assertThat(erf().node("h = Mul x half").node("y = Mul h a").elements()).containsExactly(gelu);
  }

  @Test
  void whatOnlyResemblesGeluIsLeftAlone() {
    assertThat(erf().node("m = Mul other a").node("y = Mul m half").elements()).hasSize(5);
    assertThat(erf().node("m = Mul x a").node("g = Mul m half").node("y = Add g e").elements())
        .hasSize(6);
  }

  @Test
  void aDecomposedLayerNormIsOneKernel() {
    Sketch model =
        new Sketch()
            .opset(13)
            .input("x", 3, 8)
            .scalar("two", 2)
            .scalar("epsilon", 1e-5)
            .weight("w", 8)
            .weight("b", 8)
            .node("m = ReduceMean x", "axes", List.of(-1))
            .node("c = Sub x m")
            .node("p = Pow c two")
            .node("v = ReduceMean p", "axes", List.of(-1))
            .node("a = Add v epsilon")
            .node("s = Sqrt a")
            .node("n = Div c s")
            .node("g = Mul n w")
            .node("y = Add g b");
    assertThat(model.eager().elements())
        .containsExactly(
            new RowReduction(RowReduction.Kind.NORMALIZE, 3, 8, (24 + 16) * 4, 24 * 4));
  }
}
