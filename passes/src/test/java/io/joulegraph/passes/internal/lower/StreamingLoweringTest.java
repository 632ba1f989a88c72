package io.joulegraph.passes.internal.lower;

import static io.joulegraph.cost.element.Streaming.Access.CONTIGUOUS;
import static io.joulegraph.cost.element.Streaming.Access.INDEXED;
import static io.joulegraph.cost.element.Streaming.Access.SCATTERED;
import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.RowReduction.Kind;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.passes.CustomOperator;
import io.joulegraph.passes.internal.Sketch;
import java.util.List;
import org.junit.jupiter.api.Test;

class StreamingLoweringTest {
  @Test
  void aBroadcastOperandCountsAtItsOwnSize() {
    assertThat(new Sketch().input("x", 100, 8).weight("b", 8).node("y = Add x b").elements())
        .containsExactly(new Streaming(800, (800 + 8) * 4, 800 * 4, 1, INDEXED));
  }

  @Test
  void anOperandUsedTwiceIsReadOnce() {
    assertThat(new Sketch().input("x", 100).node("y = Mul x x").elements())
        .containsExactly(new Streaming(100, 400, 400, 1, CONTIGUOUS));
  }

  @Test
  void aGatherReadsItsRowsAndNotTheTable() {
    assertThat(
            new Sketch()
                .weight("table", 50000, 64)
                .input(DataType.INT64, "ids", 3)
                .node("y = Gather table ids")
                .elements())
        .containsExactly(new Streaming(3 * 64, 3 * 64 * 4 + 3 * 8, 3 * 64 * 4, 0, INDEXED));
  }

  @Test
  void aTransposeCostsByWhatItMoves() {
    assertThat(transpose(1, 0, 2, 3)).isEmpty();
    assertThat(transpose(0, 2, 1, 3)).containsExactly(new Streaming(24, 96, 96, 0, INDEXED));
    assertThat(transpose(0, 1, 3, 2)).containsExactly(new Streaming(24, 96, 96, 0, SCATTERED));
  }

  private static List<Element> transpose(Integer... permutation) {
    return new Sketch()
        .input("x", 1, 2, 3, 4)
        .node("y = Transpose x", "perm", List.of(permutation))
        .elements();
  }

  @Test
  void viewsAndShapeArithmeticAreFreeAndSayWhy() {
    Sketch model =
        new Sketch()
            .input("x", 4, 6)
            .integers("two", 2, 1)
            .integers("half", 1, 2)
            .node("s = Shape x")
            .node("m = Mul s two")
            .node("d = Div m half")
            .node("r = Reshape x d")
            .node("y = Dropout r");
    assertThat(model.elements()).isEmpty();
    assertThat(model.lowering("m"))
        .isEqualTo(new Lowering.Free("computed from constants and shapes alone"));
    assertThat(model.lowering("r")).isEqualTo(new Lowering.Free("a view of the same bytes"));
  }

  @Test
  void softmaxRowsChangedInOpset13() {
    Sketch model = new Sketch().input("x", 2, 3, 5).node("y = Softmax x", "axis", 1);
    assertThat(model.opset(12).elements())
        .containsExactly(new RowReduction(Kind.SOFTMAX, 2, 15, 120, 120));
    assertThat(model.opset(13).elements())
        .containsExactly(new RowReduction(Kind.SOFTMAX, 10, 3, 120, 120));
  }

  @Test
  void normsAndPoolsKnowTheirRows() {
    assertThat(
            new Sketch()
                .input("x", 2, 6, 5)
                .weight("w", 6)
                .weight("b", 6)
                .node("y = GroupNormalization x w b", "num_groups", 3)
                .elements())
        .containsExactly(new RowReduction(Kind.NORMALIZE, 6, 10, (60 + 12) * 4, 60 * 4));
    assertThat(new Sketch().input("x", 2, 6, 7, 7).node("y = GlobalAveragePool x").elements())
        .containsExactly(new RowReduction(Kind.REDUCE, 12, 49, 12 * 49 * 4, 12 * 4));
  }

  @Test
  void whatFollowsAnUnknownOperatorIsPricedWhereItsShapeIsStored() {
    Sketch model = new Sketch().input("x", 10).node("m = acme:Mystery x").node("y = Relu m");
    assertThat(model.lowering("y")).isInstanceOf(Lowering.Unknown.class);
    model.declare(DataType.FLOAT, "m", 10);
    assertThat(model.lowering("m")).isInstanceOf(Lowering.Unknown.class);
    assertThat(model.elements()).containsExactly(new Streaming(10, 40, 40, 1, CONTIGUOUS));
  }

  @Test
  void aCustomOperatorIsFoundOnTheClassPath() {
    assertThat(new Sketch().input("x", 10).node("m = acme:Halve x").node("y = Relu m").elements())
        .containsExactly(
            new Streaming(5, 40, 20, 1, INDEXED), new Streaming(5, 20, 20, 1, CONTIGUOUS));
  }

  /** Adds neighbouring pairs. */
  public static final class Halve implements CustomOperator {
    @Override
    public String domain() {
      return "acme";
    }

    @Override
    public String name() {
      return "Halve";
    }

    @Override
    public List<long[]> outputShapes(Call call) {
      return List.of(new long[] {call.inputShape(0)[0] / 2});
    }

    @Override
    public List<Element> elements(Call call) {
      return List.of(
          new Streaming(
              call.inputShape(0)[0] / 2, call.inputBytes(0), call.inputBytes(0) / 2, 1, INDEXED));
    }
  }
}
