package io.joulegraph.passes.internal.transform.types;

import static io.joulegraph.cost.element.Streaming.Access.CONTIGUOUS;
import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.passes.internal.Sketch;
import io.joulegraph.passes.internal.lower.Lowering;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TypesTest {
  private static Sketch linear() {
    return new Sketch().input("x", 2, 8).weight("w", 8, 4).node("y = MatMul x w");
  }

  @ParameterizedTest
  @CsvSource({"OWN,FP32", "FP32,FP32", "TF32,TF32", "BF16,BF16", "FP16,FP16"})
  void aProductFollowsTheDtype(Dtype dtype, Precision precision) {
    assertThat(linear().in(dtype).elements())
        .containsExactly(MatrixProduct.of(1, 2, 4, 8, precision));
  }

  @Test
  void fp8IsForProductsWithAWeight() {
    assertThat(linear().node("z = Relu y").in(Dtype.FP8).elements())
        .containsExactly(
            new Streaming(16, 32, 16, 1, CONTIGUOUS),
            new MatrixProduct(1, 2, 4, 8, Precision.FP8, 16, 32, 8 * 2),
            new Streaming(8, 16, 16, 1, CONTIGUOUS));
  }

  @Test
  void indicesKeepTheirType() {
    assertThat(
            new Sketch().input(DataType.INT64, "i", 10).node("y = Neg i").in(Dtype.BF16).elements())
        .containsExactly(new Streaming(10, 80, 80, 1, CONTIGUOUS));
  }

  @Test
  void aSoftmaxThatTheSourceUpcastsStaysInFp32() {
    Sketch model =
        new Sketch()
            .input("x", 2, 5)
            .node("s = Softmax x")
            .node("up = Cast s", "to", 1)
            .node("down = Cast up", "to", 1);
    assertThat(model.elements()).hasSize(1);
    assertThat(model.in(Dtype.BF16).elements())
        .containsExactly(
            new RowReduction(RowReduction.Kind.SOFTMAX, 2, 5, 40, 40),
            new Streaming(10, 20, 40, 1, CONTIGUOUS),
            new Streaming(10, 40, 20, 1, CONTIGUOUS));
  }

  @Test
  void aResidualThatTheTracerHungOnTheUpcastStaysInHalfPrecision() {
    Sketch model =
        new Sketch()
            .input("x", 2, 8)
            .weight("w", 8, 8)
            .node("up = Cast x", "to", 1)
            .node("m = ReduceMean up")
            .node("n = Mul up m")
            .node("down = Cast n", "to", 1)
            .node("p = MatMul down w")
            .node("y = Add up p")
            .in(Dtype.BF16);
    assertThat(model.elements())
        .containsExactly(
            new Streaming(16, 32, 64, 1, CONTIGUOUS),
            new RowReduction(RowReduction.Kind.REDUCE, 1, 16, 64, 4),
            new Streaming(16, 64 + 4, 64, 1, CONTIGUOUS),
            new Streaming(16, 64, 32, 1, CONTIGUOUS),
            MatrixProduct.of(1, 2, 8, 8, Precision.BF16),
            new Streaming(16, 64, 32, 1, CONTIGUOUS));
  }

  @Test
  void aCastThatMatchesTheTypesOfAMaskIsNoUpcast() {
    Sketch model =
        new Sketch()
            .input("x", 2, 5)
            .weight(DataType.BOOL, "mask", 2, 5)
            .scalar("low", -1e9)
            .node("same = Cast x", "to", 1)
            .node("masked = Where mask same low")
            .node("s = Softmax masked")
            .node("back = Cast s", "to", 1);
    assertThat(model.in(Dtype.BF16).elements())
        .hasSize(2)
        .endsWith(new RowReduction(RowReduction.Kind.SOFTMAX, 2, 5, 20, 20));
  }

  @Test
  void aLoneCastBeforeAProductIsNoUpcast() {
    Sketch model =
        new Sketch()
            .input("x", 2, 8)
            .weight("w", 8, 4)
            .node("s = Softmax x")
            .node("c = Cast s", "to", 1)
            .node("y = MatMul c w");
    assertThat(model.in(Dtype.BF16).elements())
        .containsExactly(
            new RowReduction(RowReduction.Kind.SOFTMAX, 2, 8, 32, 32),
            MatrixProduct.of(1, 2, 4, 8, Precision.BF16));
  }

  private static Sketch quantised() {
    return new Sketch()
        .scalar("s", 0.1)
        .weight(DataType.INT8, "z")
        .weight(DataType.INT8, "wq", 8, 4)
        .node("w = DequantizeLinear wq s z");
  }

  @Test
  void quantiseAndDequantiseAroundAProductAreOneIntegerKernel() {
    Sketch model =
        quantised()
            .input(DataType.INT8, "xq", 2, 8)
            .node("x = DequantizeLinear xq s z")
            .node("p = MatMul x w")
            .node("r = Relu p")
            .node("y = QuantizeLinear r s z");
    assertThat(model.elements()).containsExactly(MatrixProduct.of(1, 2, 4, 8, Precision.INT8));
  }

  @Test
  void aQuantisedWeightAloneIsReadSmallAndMultipliedInFloatingPoint() {
    assertThat(quantised().input("x", 2, 8).node("y = MatMul x w").elements())
        .containsExactly(new MatrixProduct(1, 2, 4, 8, Precision.FP32, 64, 32, 32));
  }

  @Test
  void aDequantiseThatAFloatKernelNeedsStillRuns() {
    Sketch model =
        quantised()
            .input(DataType.INT8, "xq", 2, 8)
            .node("x = DequantizeLinear xq s z")
            .node("p = MatMul x w")
            .node("y = Relu x");
    assertThat(model.lowering("x")).isInstanceOf(Lowering.Kernels.class);
    assertThat(model.lowering("p").launches().get(0).element())
        .isEqualTo(new MatrixProduct(1, 2, 4, 8, Precision.INT8, 16, 32, 32));
  }
}
