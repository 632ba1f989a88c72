package io.joulegraph.passes.internal.lower;

import static io.joulegraph.cost.element.Precision.FP16;
import static io.joulegraph.cost.element.Precision.FP32;
import static io.joulegraph.cost.element.Precision.TF32;
import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.passes.internal.Sketch;
import java.util.List;
import org.junit.jupiter.api.Test;

class GemmLoweringTest {
  @Test
  void theBatchMayBeOnTheSecondOperand() {
    Sketch model = new Sketch().input("a", 2, 3).input("b", 4, 3, 5).node("y = MatMul a b");
    assertThat(model.elements())
        .containsExactly(new MatrixProduct(4, 2, 5, 3, FP32, 6 * 4, 60 * 4, 40 * 4));
    assertThat(model.macs()).isEqualTo(120);
  }

  @Test
  void vectorsAreOperandsToo() {
    assertThat(new Sketch().input("a", 2, 3).input("b", 3).node("y = MatMul a b").macs())
        .isEqualTo(6);
    assertThat(new Sketch().input("a", 3).input("b", 4, 3, 5).node("y = MatMul a b").macs())
        .isEqualTo(60);
    assertThat(new Sketch().input("a", 3).input("b", 3).node("y = MatMul a b").macs()).isEqualTo(3);
  }

  @Test
  void aBatchTimesOneWeightIsOneTallProduct() {
    assertThat(
            new Sketch()
                .input("x", 8, 16, 32)
                .weight("w", 32, 64)
                .node("y = MatMul x w")
                .elements())
        .containsExactly(MatrixProduct.of(1, 8 * 16, 64, 32, FP32));
  }

  @Test
  void gemmHonoursTransposesAndReadsItsBias() {
    assertThat(
            new Sketch()
                .input("a", 7, 2)
                .weight("w", 5, 7)
                .weight("b", 5)
                .node("y = Gemm a w b", "transA", 1, "transB", 1)
                .elements())
        .containsExactly(new MatrixProduct(1, 2, 5, 7, FP32, 14 * 4, (35 + 5) * 4, 10 * 4));
  }

  @Test
  void fusedMatMulHonoursTransposes() {
    assertThat(
            new Sketch()
                .input("a", 3, 7, 2)
                .input("b", 3, 5, 7)
                .node("y = com.microsoft:FusedMatMul a b", "transA", 1, "transB", 1)
                .elements())
        .containsExactly(MatrixProduct.of(3, 2, 5, 7, FP32));
  }

  @Test
  void fourBitWeightsCountAtTheirPackedSize() {
    Sketch model =
        new Sketch()
            .input(DataType.FLOAT16, "x", 3, 64)
            .weight(DataType.UINT8, "w", 32, 2, 16)
            .weight(DataType.FLOAT16, "s", 64)
            .node(
                "y = com.microsoft:MatMulNBits x w s",
                "K",
                64,
                "N",
                32,
                "bits",
                4,
                "block_size",
                32);
    assertThat(model.elements())
        .containsExactly(
            new MatrixProduct(1, 3, 32, 64, FP16, 3 * 64 * 2, 64 * 32 / 2 + 64 * 2, 3 * 32 * 2));
  }

  @Test
  void aGroupedConvolutionSeesOnlyItsOwnChannels() {
    Sketch model =
        new Sketch()
            .input("x", 2, 8, 10, 10)
            .weight("w", 16, 2, 3, 3)
            .node("y = Conv x w", "group", 4);
    assertThat(model.elements())
        .containsExactly(new Convolution(2, 8, 16, 4, 8 * 8, 9, TF32, 1600 * 4, 288 * 4, 2048 * 4));
    assertThat(model.macs()).isEqualTo(2 * 64 * 16 * 2 * 9);
  }

  @Test
  void aTransposedConvolutionWorksOncePerInputPosition() {
    assertThat(
            new Sketch()
                .input("x", 1, 4, 5, 5)
                .weight("w", 4, 6, 2, 2)
                .node("y = ConvTranspose x w", "strides", List.of(2, 2))
                .macs())
        .isEqualTo(25 * 4 * 6 * 4);
  }

  @Test
  void anLstmStepsThroughTimeInBothDirections() {
    Sketch model =
        new Sketch()
            .input("x", 5, 2, 3)
            .weight("w", 2, 4 * 7, 3)
            .weight("r", 2, 4 * 7, 7)
            .node("y = LSTM x w r", "hidden_size", 7, "direction", "bidirectional");
    assertThat(model.macs()).isEqualTo(2 * 5 * 2 * (4 * 7) * (3 + 7));
    assertThat(model.elements()).hasSize(2 * (1 + 5 * 2));
  }

  @Test
  void einsumSortsItsLettersIntoBatchRowsColumnsAndDepth() {
    for (String equation : List.of("bhqd,bhkd->bhqk", "...qd,...kd->...qk", "...qd, ...kd")) {
      assertThat(
              new Sketch()
                  .input("a", 2, 3, 5, 7)
                  .input("b", 2, 3, 11, 7)
                  .node("y = Einsum a b", "equation", equation)
                  .elements())
          .containsExactly(MatrixProduct.of(6, 5, 11, 7, FP32));
    }
  }

  @Test
  void einsumOfThreeIsTwoProductsAndAnOuterProductIsNone() {
    assertThat(
            new Sketch()
                .input("a", 2, 3)
                .input("b", 3, 5)
                .input("c", 5, 7)
                .node("y = Einsum a b c", "equation", "ij,jk,kl->il")
                .macs())
        .isEqualTo(2 * 3 * 5 + 2 * 5 * 7);
    assertThat(
            new Sketch()
                .input("a", 2)
                .input("b", 3)
                .node("y = Einsum a b", "equation", "i,j->ij")
                .elements())
        .containsExactly(new Streaming(6, 20, 24, 1, Streaming.Access.INDEXED));
  }

  @Test
  void attentionSeesTheCacheAndCopiesIt() {
    Sketch model =
        new Sketch()
            .input("q", 1, 8, 4, 16)
            .input("k", 1, 2, 4, 16)
            .input("v", 1, 2, 4, 16)
            .input("pk", 1, 2, 6, 16)
            .input("pv", 1, 2, 6, 16)
            .node("y,nk,nv = Attention q k v _ pk pv", "is_causal", 1);
    long cache = 2 * 2 * 10 * 16;
    assertThat(model.elements())
        .containsExactly(
            new Attention(1, 8, 2, 4, 10, 16, 16, true, FP32, FP32),
            new Streaming(cache, cache * 4, cache * 4, 0, Streaming.Access.INDEXED));
    assertThat(model.macs()).isEqualTo(2 * 8 * 4 * 10 * 16);
  }

  @Test
  void microsoftAttentionIncludesItsProjection() {
    assertThat(
            new Sketch()
                .input("x", 2, 5, 32)
                .weight("w", 32, 96)
                .weight("b", 96)
                .node("y = com.microsoft:Attention x w b", "num_heads", 4)
                .macs())
        .isEqualTo(10 * 32 * 96 + 2 * 2 * 4 * 5 * 5 * 8);
  }

  @Test
  void expertsCountOnlyTheTokensThatTheyAreSent() {
    Sketch model =
        new Sketch()
            .input("x", 5, 16)
            .input("p", 5, 8)
            .weight("up", 8, 32, 16)
            .weight("down", 8, 16, 32)
            .node("y = com.microsoft:MoE x p up _ down", "k", 2);
    assertThat(model.macs()).isEqualTo(5 * 2 * (16 * 32 + 32 * 16));
  }
}
