package io.joulegraph.graph.internal.infer;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.program.Program;
import java.util.List;
import org.junit.jupiter.api.Test;

class ShapesTest {
  private static final String MS = "com.microsoft:";

  @Test
  void matMulBroadcastsTheSecondOperandsBatch() {
    assertThat(
            Sketch.body("-> y").input("a", 2, 3).weight("b", 4, 3, 5).node("y = MatMul a b").text())
        .isEqualTo(
            """
            input a float[2,3]
            weight b const float[4,3,5]
            y: y float[4,2,5] = MatMul(a, b)
            output y
            """);
  }

  @Test
  void positionsPastTheirTableAreStated() {
    Sketch sketch =
        new Sketch()
            .input("mask", DataType.INT64, 2, "sequence")
            .weight("table", 10, 4)
            .scalar("one", 1)
            .node("count = CumSum mask one")
            .node("positions = Sub count one")
            .node("y = Gather table positions")
            .node("tokens = Gather table mask");
    assertThat(sketch.dim("sequence", 10).infer().assumptions()).isEmpty();
    assertThat(sketch.dim("sequence", 11).infer().assumptions())
        .singleElement()
        .asString()
        .contains("needs 11 rows", "'table', which has 10");
  }

  private static Sketch routed(long expert, long off) {
    return new Sketch()
        .input("choices", DataType.INT64, 7, 2)
        .scalar("experts", 4)
        .integers("offAndOn", off, 1)
        .scalar("expert", expert)
        .node("hot = OneHot choices experts offAndOn")
        .node("byExpert = Transpose hot", "perm", List.of(2, 1, 0))
        .node("mask = Gather byExpert expert")
        .node("y = NonZero mask");
  }

  @Test
  void expertsShareTheirTokensEvenlyAndSaySo() {
    // Seven tokens choose two experts each: 14 = 4 + 4 + 3 + 3.
    assertThat(routed(1, 0).text()).contains("y int64[2,4]");
    assertThat(routed(2, 0).text()).contains("y int64[2,3]");
    assertThat(routed(0, 0).infer().assumptions())
        .singleElement()
        .asString()
        .contains("evenly over the 4 experts");
  }

  @Test
  void aMaskThatIsNotZeroElsewhereIsNoRouting() {
    assertThat(routed(0, -1).infer().operations())
        .last()
        .satisfies(nonZero -> assertThat(nonZero.unknownBecause()).contains("depend on data"));
  }

  @Test
  void aKnownIndexPastItsTableIsStated() {
    Sketch sketch =
        new Sketch()
            .weight("table", 10, 4)
            .input("at", DataType.INT64, 1)
            .node("y = Gather table at");
    assertThat(sketch.value("at", 9).infer().assumptions()).isEmpty();
    assertThat(sketch.value("at", 12).infer().assumptions())
        .singleElement()
        .asString()
        .contains("needs 13 rows");
  }

  @Test
  void matMulDropsTheAxisOfAVector() {
    assertThat(new Sketch().input("a", 2, 3).input("b", 3).node("y = MatMul a b").text())
        .contains("y float[2] =");
  }

  @Test
  void aSharedWeightIsStoredOnce() {
    Program program =
        new Sketch()
            .input("x", 1, 4)
            .weight("w", 4, 4)
            .node("h = MatMul x w")
            .node("y = MatMul h w")
            .infer();
    assertThat(program.weights()).hasSize(1);
    assertThat(program.operations())
        .extracting(operation -> operation.inputs().get(1))
        .containsOnly(program.weights().get(0));
  }

  @Test
  void ceilModeAddsNoWindowThatStartsOutside() {
    Sketch pool =
        new Sketch()
            .input("x", 1, 1, 12, 12)
            .node(
                "y = MaxPool x",
                "kernel_shape",
                List.of(1, 1),
                "strides",
                List.of(2, 2),
                "ceil_mode",
                1);
    assertThat(pool.text()).contains("y float[1,1,6,6]");
  }

  @Test
  void resizeKeepsSizesThatAFloatCannotHold() {
    assertThat(
            new Sketch()
                .input("x", 1, 1, 1, 16777217)
                .reals("s", 1, 1, 1, 1)
                .node("y = Resize x _ s")
                .text())
        .contains("y float[1,1,1,16777217]");
  }

  @Test
  void samePaddingCannotWidenATransposedConvolution() {
    Sketch sketch =
        new Sketch()
            .input("x", 1, 2, 5)
            .weight("w", 2, 3, 2)
            .node(
                "y = ConvTranspose x w",
                "strides",
                3,
                "auto_pad",
                new Attribute.Texts(List.of("SAME_UPPER")));
    assertThat(sketch.text()).contains("y float[1,3," + ((5 - 1) * 3 + 2) + "]");
  }

  @Test
  void aBackwardSliceToTheLargestIntegerReachesTheFront() {
    Sketch sketch =
        new Sketch()
            .integers("x", 1, 2, 3)
            .integers("back", -1)
            .integers("end", Long.MAX_VALUE)
            .node("y = Slice x back end _ back");
    assertThat(sketch.text()).contains("y const int64[3]{3,2,1}");
  }

  @Test
  void olderOpsetsGiveOperandsAsAttributes() {
    Sketch old =
        new Sketch()
            .opset(9)
            .input("x", 4, 6)
            .reals("s", 1, 2)
            .node("a = Slice x", "starts", 1, "ends", 3, "axes", 1)
            .node("b = Pad a", "pads", List.of(0, 1, 0, 2))
            .node("c = Upsample b s")
            .node("d = Unsqueeze c", "axes", 0);
    assertThat(old.text()).contains("d float[1,4," + (3 - 1 + 1 + 2) * 2 + "]");
  }

  @Test
  void shapeArithmeticIsExactIn64Bits() {
    long big = (1L << 53) + 1;
    Sketch sketch =
        new Sketch()
            .input("x", big, 3)
            .integers("zero", 0)
            .integers("rest", -1)
            .node("s = Shape x")
            .node("n = Gather s zero")
            .node("t = Concat rest n", "axis", 0)
            .node("y = Reshape x t");
    assertThat(sketch.text())
        .contains("t const int64[2]{-1," + big + "}", "y float[3," + big + "]");
  }

  @Test
  void longRangesAndMasksStillDecideShapes() {
    Attribute one =
        new Attribute.OfTensor(
            new StoredTensor(DataType.INT64, Shape.of(1), TensorData.ofIntegers(1)));
    Sketch sketch =
        new Sketch()
            .scalar("zero", 0)
            .scalar("one", 1)
            .scalar("end", 8192)
            .scalar("last", -1)
            .integers("sizes", 2, 8192)
            .integers("axis", 1)
            .node("r = Range zero end one")
            .node("p = Add r one")
            .node("g = Gather p last")
            .node("m = ReduceMax r", "keepdims", 0)
            .node("mask = ConstantOfShape sizes", "value", one)
            .node("n = ReduceSum mask axis", "keepdims", 0);
    assertThat(sketch.text())
        .contains("g const int64[]{8192}", "m const int64[]{8191}", "n const int64[2]{8192,8192}");
  }

  @Test
  void randomNumbersAreNeverFixed() {
    assertThat(new Sketch().node("y = RandomNormal", "shape", 3).text()).contains("y: y float[3]");
  }

  @Test
  void groupQueryAttentionGrowsItsCacheUnlessThereIsRoom() {
    for (int past : new int[] {48, 128}) {
      Sketch sketch =
          new Sketch()
              .input("qkv", 1, 16, (8 + 2 + 2) * 32)
              .input("k", 1, 2, past, 32)
              .input("lengths", 1)
              .scalar("total", 64)
              .node(
                  "y pk pv = " + MS + "GroupQueryAttention qkv _ _ k k lengths total",
                  "num_heads",
                  8,
                  "kv_num_heads",
                  2);
      assertThat(sketch.text())
          .contains("y float[1,16,256], pk float[1,2," + Math.max(past, 64) + ",32]");
    }
  }

  @Test
  void fusedMatMulTransposesBatchAndMatrix() {
    Sketch sketch =
        new Sketch()
            .input("a", 5, 2, 3)
            .input("b", 2, 7, 3)
            .node("y = " + MS + "FusedMatMul a b", "transBatchA", 1, "transB", 1);
    assertThat(sketch.text()).contains("y float[2,5,7]");
  }

  @Test
  void aPositionBiasCoversEveryHeadQueryAndKey() {
    Sketch sketch =
        new Sketch()
            .weight("table", 32, 4)
            .scalar("queries", 5)
            .scalar("keys", 7)
            .node("y = " + MS + "RelativePositionBias table queries keys");
    assertThat(sketch.text()).contains("float[1,4,5,7]");
  }

  @Test
  void inconsistentInputsNameTheNodeAndTheSizes() {
    assertThat(new Sketch().input("a", 2, 3).input("b", 4, 5).node("y = MatMul a b").refusal())
        .isEqualTo("node 'y' (MatMul) cannot take [2,3], [4,5]: the inner sizes differ: 3 and 4");
  }

  @Test
  void aCountThatWouldWrapRoundIsRefused() {
    assertThat(
            new Sketch().input("a", 1L << 40, 1).input("b", 1L << 40).node("y = Add a b").refusal())
        .contains("64 bits");
  }
}
