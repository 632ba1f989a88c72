package io.joulegraph.passes.internal.transform.types;

import static io.joulegraph.graph.internal.DataType.INT64;
import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.passes.internal.Sketch;
import io.joulegraph.passes.internal.analysis.MemoryUse;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class Fp8WeightsTest {
  /** Lines of nodes, each with an optional equation after a bar. There are 4 experts of 32 × 32. */
  private static Sketch model(String lines) {
    Sketch model =
        new Sketch()
            .in(Dtype.FP8)
            .input("x", 8, 32)
            .input("xs", 4, 8, 32)
            .input("rows", 8, 1, 32)
            .input("columns", 4, 32, 8)
            .input("router", 8, 4)
            .input(INT64, "choices", 8, 1)
            .input(INT64, "choice", 8)
            .integers("square", 8, 32, 32)
            .integers("flat", 4, 1024)
            .scalar("half", 0.5)
            .weight("w", 4, 32, 32);
    for (String line : lines.split("; ")) {
      String[] parts = line.split(" \\| ");
      model.node(
          parts[0],
          parts.length > 1
              ? new Object[] {"equation", parts[1]}
              : line.contains("Split") ? new Object[] {"num_outputs", 2} : new Object[0]);
    }
    return model;
  }

  private static List<Precision> precisions(Sketch model) {
    return model.elements().stream()
        .filter(MatrixProduct.class::isInstance)
        .map(product -> ((MatrixProduct) product).precision())
        .toList();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "y = com.microsoft:MoE x router w _ w",
        "y = GroupedMatMul x w choices",
        "y = MatMul xs w",
        "y = MatMul w columns",
        "y = Einsum x w | tk,ekn->etn",
        "y = Einsum w x | enk,tk->etn",
        "t = Transpose w; u = Transpose t; s = Mul u half; y = MatMul xs s",
        "a,b = Split w; p = MatMul x a; y = MatMul p b",
        "g = Gather w choice; y = MatMul rows g",
        "g = GatherND w choices; y = Einsum x g | tk,tkn->tn",
        "f = Reshape w flat; g = Gather f choice; r = Reshape g square; y = MatMul rows r"
      })
  void expertsTakeOneByteAValueHoweverTheyAreSpelt(String lines) {
    for (Sketch model : List.of(model(lines), model(lines).withConstantNodes())) {
      assertThat(precisions(model)).containsOnly(Precision.FP8);
      assertThat(MemoryUse.of(model.lower()).weightBytes()).isEqualTo(4 * 32 * 32);
      assertThat(model.lower().assumptions()).isEmpty();
    }
  }

  @Test
  void expertsReadCastTokensAndWriteBf16() {
    assertThat(model("y = GroupedMatMul x w choices").elements())
        .containsExactly(
            new Streaming(8 * 32, 8 * 32 * 2, 8 * 32, 1, Streaming.Access.CONTIGUOUS),
            new MatrixProduct(4, 2, 32, 32, Precision.FP8, 8 * 32, 4 * 32 * 32, 8 * 32 * 2));
  }

  @Test
  void anEmbeddingStaysInBf16AndIsNamed() {
    Sketch model =
        model("e = Gather table choice; t = Transpose e; s = MatMul e t").weight("table", 100, 32);
    assertThat(precisions(model)).containsExactly(Precision.BF16);
    assertThat(model.lower().assumptions())
        .singleElement()
        .asString()
        .contains("not converted to fp8", "'table'");
  }

  @Test
  void convolutionsAndQuantisedWeightsAreNamedLargestFirst() {
    Sketch model =
        model("c = Conv xs kernel")
            .weight("kernel", 8, 8, 1)
            .weight(DataType.UINT8, "packed", 32, 1, 16)
            .weight("scales", 32)
            .node(
                "y = com.microsoft:MatMulNBits c packed scales",
                "K",
                32,
                "N",
                32,
                "bits",
                4,
                "block_size",
                32);
    assertThat(model.lower().assumptions())
        .singleElement()
        .asString()
        .endsWith(": 'packed', 'kernel'.");
  }
}
