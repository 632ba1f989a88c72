package io.joulegraph.graph.internal.infer;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Results whose size depends on data: how the user sizes them, and what is said until then. */
class DataSizesTest {
  private static Sketch data() {
    return new Sketch()
        .input("x", 6, 4)
        .input("mask", DataType.BOOL, 6)
        .input("n", DataType.INT64, 1)
        .input("pair", DataType.INT64, 2)
        .input("pads", DataType.INT64, 4)
        .input("boxes", 2, 100, 4)
        .input("scores", 2, 3, 100)
        .integers("zero", 0)
        .integers("one", 1)
        .integers("five", 5);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          y = NonZero x                        | --dim 'y[1]=N'   | int64 | 2 | 7
          y = Compress x mask                  | --value mask=1   | float | 5 |
          y = Unique x                         | --dim 'y[0]=N'   | float | 9 |
          y = NonMaxSuppression boxes scores n | --dim 'y[0]=N'   | int64 | 8 | 3
          y i = TopK x n                       | --value n=N      | float | 6 | 3
          y = Range zero n one                 | --value n=N      | int64 | 50 |
          y = Slice x zero n                   | --value n=N      | float | 2 | 4
          y = Reshape x pair                   | --value pair=N,N | float | 3 | 8
          y = Expand one pair                  | --value pair=N,N | int64 | 3 | 8
          y = Tile x pair                      | --value pair=N,N | float | 12 | 12
          y = Pad x pads                       | --value pads=N,N | float | 7 | 5
          y = ConstantOfShape pair             | --value pair=N,N | float | 2 | 2
          y = ReduceSum x n                    | --value n=N      | float | 6 | 1
          """)
  void anyResultNamesItsOptionAndTakesAShape(
      String node, String option, String type, long rows, Long columns) {
    assertThat(data().node(node).text()).contains("y undefined[?]", option);
    long[] sizes = columns == null ? new long[] {rows} : new long[] {rows, columns};
    assertThat(data().node(node).shape("y", sizes).text())
        .contains(type + "[" + rows + (columns == null ? "" : "," + columns) + "]")
        .doesNotContain("unknown", "assume");
  }

  @Test
  void oneAxisSizesEveryOutputThatSharesIt() {
    assertThat(data().node("y i = TopK x n").dim("i[-1]", 3).text())
        .contains("y float[6,3], i int64[6,3]");
    assertThat(data().node("y first back counts = Unique x").dim("y[0]", 9).text())
        .contains("y float[9], first int64[9], back int64[24], counts int64[9]");
  }

  @Test
  void aSizeThatTheNodeCannotGiveIsRefused() {
    assertThat(data().node("y = NonZero x").dim("y[1]", 25).refusal())
        .contains("[2,at most 24]", "[2,25]");
    assertThat(data().node("y = NonZero x").dim("y[0]", 2).refusal()).contains("--dim 'y[1]=N'");
    assertThat(data().node("y = NonZero x").dim("y[1]", 2).dim("y[2]", 2).refusal())
        .contains("axis 2");
    assertThat(data().node("y = Reshape x pair").shape("y", 5, 5).refusal())
        .contains("cannot make [5,5] of [6,4]");
    assertThat(data().node("y = Tile x pair").shape("y", 6, 6).refusal()).contains("cannot make");
    assertThat(data().node("y = Expand x pair").shape("y", 6, 8).refusal()).contains("cannot make");
    assertThat(data().node("y = Relu x").shape("y", 5, 4).refusal()).contains("has shape [6,4]");
    assertThat(data().node("y = Relu x").shape("y/z", 5).refusal())
        .contains("computes no tensor 'y/z'");
  }

  @Test
  void aSizeBehindTheNodeThatDecidesItLeavesThatNodeUnknown() {
    assertThat(data().node("y = NonZero x").node("z = Transpose y").dim("z[0]", 5).text())
        .contains("y undefined[?]", "--dim 'y[1]=N'");
  }

  @Test
  void aResultInsideAFunctionIsSizedForEachCall() {
    Sketch sketch =
        data()
            .function(
                "find",
                Sketch.body("a -> b").node("at = NonZero a").node("b = Transpose at"),
                Attributes.NONE)
            .node("y = local:find x")
            .node("z = local:find mask");
    assertThat(sketch.text()).contains("--dim 'y/at[1]=N' --dim 'z/at[1]=N'");
    assertThat(sketch.dim("y/at[1]", 7).dim("z/at[1]", 2).text())
        .contains("y int64[7,2]", "z int64[2,1]");
  }

  @Test
  void theNameThatPyTorchGivesACountSizesItsNonZero() {
    Sketch sketch =
        data().node("y = NonZero x").node("z = Transpose y").declare("z", DataType.INT64, "u0", 2);
    assertThat(sketch.dim("u0", 5).text()).contains("y int64[2,5]").doesNotContain("unknown");
  }

  @Test
  void aLongMaskCanBeFilled() {
    Sketch sketch =
        new Sketch()
            .input("x", 5000, 2)
            .input("mask", DataType.BOOL, 5000)
            .node("y = Compress x mask", "axis", 0);
    assertThat(sketch.value("mask", 1).text()).contains("y float[5000,2]");
  }

  @Test
  void inferenceResumesAtAShapeGivenAfterAnUnknownOperator() {
    assertThat(data().node("h = acme:Mix x").node("y = Relu h").shape("h", 3).text())
        .contains("y float[3] = Relu(h)\n", "acme:Mix of node 'h' is not known", "element type");
  }

  /** Each of the four sizes but the first is hidden behind the one before. */
  private static Sketch chain() {
    return data()
        .node("kept = Compress x mask", "axis", 0)
        .node("size = Shape kept")
        .node("same = Reshape kept size")
        .node("large = Greater same same")
        .node("found = NonZero large")
        .node("distinct = Unique found")
        .node("most = ReduceMax distinct")
        .node("end = Add most one")
        .node("steps = Range zero end one")
        .node("part = Slice x zero end");
  }

  @Test
  void allOptionsAreListedAtOnceAndSuffice() {
    assertThat(chain().infer().assumptions())
        .singleElement()
        .asString()
        .contains(
            "with --dim 'kept[0]=N' --dim 'found[1]=N' --dim 'distinct[0]=N' --value most=N;",
            "with --value mask=1 --value large=1 --dim 'distinct[0]=N' --value most=N.");
    assertThat(
            chain()
                .dim("kept[0]", 3)
                .dim("found[1]", 5)
                .dim("distinct[0]", 4)
                .value("most", 2)
                .text())
        .contains("steps int64[3]", "part float[3,4]")
        .doesNotContain("unknown", "assume");
  }

  @Test
  void aLaterOptionMayBeGivenFirst() {
    assertThat(chain().dim("found[1]", 5).text())
        .contains("--dim 'kept[0]=N'")
        .doesNotContain("--dim 'found");
  }

  @Test
  void boxesAreTakenAtTheirConstantLimit() {
    // Five boxes for each of 2 images and 3 classes.
    assertThat(data().node("y = NonMaxSuppression boxes scores five").text())
        .contains("y int64[30,3]", "taken at its limit of 30", "--dim 'y[0]=N'");
    assertThat(data().node("y = NonMaxSuppression boxes scores five").dim("y[0]", 31).refusal())
        .contains("at most 30");
    assertThat(data().node("y = NonMaxSuppression boxes scores").text())
        .contains("y int64[0,3]")
        .doesNotContain("assume");
    assertThat(
            data()
                .integers("any", Long.MAX_VALUE)
                .node("y = NonMaxSuppression boxes scores any")
                .text())
        .contains("y undefined[?]");
  }

  @Test
  void aCountIsTakenAtItsLimitOnlyWhereThatIsTheMostWork() {
    assertThat(data().node("k = Min n five").node("y i = TopK x k", "axis", 0).text())
        .contains("y float[5,4]", "'k' depends on data and is taken at its limit of 5");
    assertThat(
            data()
                .node("k = Clip n zero five")
                .node("end = Add k one")
                .node("y = Range zero end one")
                .text())
        .contains("y int64[6]");
    assertThat(data().node("k = Min n five").node("y = Slice x k five").text())
        .contains("y undefined[?]");
    assertThat(
            data()
                .node("k = Min n five")
                .node("left = Sub five k")
                .node("y = Slice x zero left")
                .text())
        .contains("y undefined[?]");
  }

  @Test
  void aLimitThatTheRestOfTheModelContradictsIsNotAssumed() {
    assertThat(
            data()
                .node("k = Min n five")
                .node("part = Slice x zero k")
                .node("y = Add part x")
                .text())
        .contains(
            "y undefined[?]", "--value n=N", "because then node 'y' (Add) cannot take [5,4], [6,4]")
        .doesNotContain("taken at its limit");
  }
}
