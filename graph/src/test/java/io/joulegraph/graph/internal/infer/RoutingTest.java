package io.joulegraph.graph.internal.infer;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Tokens of width 3 choose two of four experts. Expert {@code e} gets the tensor {@code rows<e>}.
 */
class RoutingTest {
  private static final Attribute ADD = new Attribute.Texts(List.of("add"));

  private static Sketch router(long tokens) {
    Sketch sketch =
        new Sketch()
            .input("x", tokens, 3)
            .input("scores", tokens, 4)
            .integers("k", 2)
            .integers("first", 0)
            .integers("last", -1)
            .integers("all", 0, 1, 2, 3)
            .integers("offAndOn", 0, 1)
            .integers("none", 0, 0, 0, 0)
            .node("weights choices = TopK scores k")
            .node("flat = Reshape choices last");
    LongStream.rangeClosed(0, 4).forEach(e -> sketch.scalar("e" + e, e).integers("at" + e, e));
    return sketch;
  }

  /**
   * Adds nodes for each expert, with its number in place of {@code #} and the next in place of
   * {@code $}.
   */
  private static Sketch each(Sketch sketch, String node, Object... attributes) {
    for (int e = 0; e < 4; e++) {
      sketch.node(node.replace("#", "" + e).replace("$", "" + (e + 1)), attributes);
    }
    return sketch;
  }

  private static void select(Sketch sketch) {
    each(sketch, "found# = NonZero mask#");
    each(sketch, "rows# = Transpose found#");
  }

  private static void columns(Sketch sketch) {
    select(each(sketch, "mask# = Gather hot e#", "axis", -1));
  }

  private static Sketch scattered(Sketch sketch) {
    return sketch
        .node("size = Shape scores")
        .node("zeros = ConstantOfShape size")
        .node("gates = ScatterElements zeros choices weights", "axis", 1)
        .node("hot = Greater gates e0");
  }

  private static Sketch sorted(Sketch sketch, long tokens) {
    return sketch
        .integers("n", 2 * tokens)
        .node("experts order = TopK flat n", "largest", 0)
        .node("token = Div order e2")
        .node("queue = Gather x token");
  }

  private static Named<BiConsumer<Sketch, Long>> spelling(
      String name, BiConsumer<Sketch, Long> nodes) {
    return Named.of(name, nodes);
  }

  static Stream<Named<BiConsumer<Sketch, Long>>> spellings() {
    return Stream.of(
        spelling("OneHot", (s, tokens) -> columns(s.node("hot = OneHot choices e4 offAndOn"))),
        spelling(
            "Equal to a range, then Split",
            (s, tokens) ->
                select(
                    s.node("column = Unsqueeze choices last")
                        .node("hot = Equal all column")
                        .node("turned = Transpose hot")
                        .node("mask0 mask1 mask2 mask3 = Split turned"))),
        spelling("Equal to each expert", (s, tokens) -> select(each(s, "mask# = Equal flat e#"))),
        spelling(
            "not unequal",
            (s, tokens) -> {
              each(s, "is# = Equal choices e#");
              each(s, "not# = Not is#");
              select(each(s, "mask# = Where not# e0 e1"));
            }),
        spelling(
            "any slot, then Compress",
            (s, tokens) -> {
              each(s, "is# = Equal choices e#");
              each(s, "mask# = ReduceMax is# last", "keepdims", 0);
              each(s, "rows# = Compress x mask#", "axis", 0);
            }),
        spelling(
            "scattered weights, then Slice",
            (s, tokens) -> select(each(scattered(s), "mask# = Slice gates at# at$ last"))),
        spelling(
            "either slot",
            (s, tokens) -> {
              s.node("one other = Split choices", "axis", 1);
              each(s, "first# = Equal one e#");
              each(s, "second# = Equal other e#");
              select(each(s, "mask# = Or first# second#"));
            }),
        spelling(
            "above a half",
            (s, tokens) ->
                columns(
                    s.reals("half", 0.5)
                        .node("ones = OneHot choices e4 offAndOn")
                        .node("reals = Cast ones", "to", 1)
                        .node("hot = Less half reals"))),
        spelling(
            "ScatterND",
            (s, tokens) ->
                columns(
                    s.input("token", DataType.INT64, tokens, 2, 1)
                        .node("column = Unsqueeze choices last")
                        .node("places = Concat token column", "axis", -1)
                        .node("size = Shape scores")
                        .node("zeros = ConstantOfShape size")
                        .node("hot = ScatterND zeros places weights"))),
        spelling(
            "a whole sort, cut to two",
            (s, tokens) ->
                select(
                    each(
                        s.node("ranked ranking = TopK scores at4")
                            .node("best = Slice ranking at0 at2 last"),
                        "mask# = Equal best e#"))),
        spelling(
            "sorted choices",
            (s, tokens) ->
                select(
                    each(
                        sorted(s, tokens).node("moved = Gather flat order"),
                        "mask# = Equal moved e#"))),
        spelling(
            "sorted tokens, split by counts",
            (s, tokens) ->
                scattered(sorted(s, tokens))
                    .node("ones = Cast hot", "to", 7)
                    .node("counts = ReduceSum ones first", "keepdims", 0)
                    .node("rows0 rows1 rows2 rows3 = Split queue counts")),
        spelling(
            "sorted tokens, sliced by a running count",
            (s, tokens) -> {
              sorted(s, tokens)
                  .node("ones = Expand e1 n")
                  .node("counts = ScatterElements none flat ones", "reduction", ADD)
                  .node("ends = CumSum counts e0")
                  .node("starts = Sub ends counts");
              each(s, "start# = Gather starts at#");
              each(s, "end# = Gather ends at#");
              each(s, "rows# = Slice queue start# end#");
            }));
  }

  private static List<Long> rows(Program program) {
    assertThat(program.operations()).extracting(Operation::unknownBecause).containsOnlyNulls();
    return IntStream.range(0, 4)
        .mapToObj(
            e ->
                program.operations().stream()
                    .flatMap(operation -> operation.outputs().stream())
                    .filter(tensor -> tensor.name().equals("rows" + e))
                    .findFirst()
                    .orElseThrow()
                    .shape()
                    .size(0))
        .toList();
  }

  @ParameterizedTest
  @MethodSource("spellings")
  void everySpellingDealsEachChoiceToOneExpert(BiConsumer<Sketch, Long> spelling) {
    for (List<Long> shares :
        List.of(
            List.of(1L, 1L, 0L, 0L),
            List.of(4L, 4L, 3L, 3L),
            List.of(5001L, 5001L, 5000L, 5000L))) {
      long tokens = shares.stream().mapToLong(share -> share).sum() / 2;
      Sketch sketch = router(tokens);
      spelling.accept(sketch, tokens);
      Program program = sketch.infer();
      assertThat(rows(program)).isEqualTo(shares);
      assertThat(program.assumptions())
          .singleElement()
          .asString()
          .contains("evenly over the 4 experts");
    }
  }

  @Test
  void uniqueCountsTheChoicesOfTheBusyExperts() {
    Sketch sketch =
        sorted(router(7), 7)
            .node("busy _ _ counts = Unique flat")
            .node("rows0 rows1 rows2 rows3 = Split queue counts");
    assertThat(sketch.text()).contains("busy int64[4]", "rows1 float[4,3]", "rows2 float[3,3]");
    assertThat(router(1).node("busy = Unique flat").text()).contains("busy int64[2]");
  }

  @Test
  void aCapacityLimitsEachExpertInEachSequence() {
    // Two sequences of 40 tokens would give an expert 20. It has room for 3 in each.
    Sketch sketch =
        router(1)
            .input("logits", 2, 40, 4)
            .node("best = ArgMax logits", "axis", -1, "keepdims", 0)
            .node("chosen = OneHot best e4 offAndOn")
            .node("count = CumSum chosen e1")
            .node("place = Sub count e1")
            .node("fits = Less place e3")
            .node("room = Cast fits", "to", 7)
            .node("hot = Mul chosen room");
    columns(sketch);
    assertThat(rows(sketch.infer())).containsExactly(6L, 6L, 6L, 6L);
  }

  @Test
  void aLoopOverTheExpertsGivesEachItsOwnShare() {
    Sketch body =
        Sketch.body("e go -> go size")
            .node("mask = Equal choices e")
            .node("found = NonZero mask")
            .node("size = Size found");
    assertThat(router(7).node("loop = Loop e4 _", "body", body).text())
        .contains("[1]/found int64[2,4]", "[2]/found int64[2,3]");
  }

  @Test
  void theUserOverridesOneExpert() {
    Sketch sketch = router(7).dim("found2[1]", 7);
    select(each(sketch, "mask# = Equal flat e#"));
    assertThat(rows(sketch.infer())).containsExactly(4L, 4L, 7L, 3L);
  }

  @Test
  void lookingForOneClassIsNotRouting() {
    Program program =
        router(7).node("mask = Equal choices e3").node("found = NonZero mask").infer();
    assertThat(program.assumptions()).isEmpty();
    assertThat(program.operations().get(3).unknownBecause()).contains("--value mask=1");
  }

  @Test
  void aChoiceThatOtherDataVetoesIsNotKnown() {
    Sketch sketch = router(7).input("kept", DataType.BOOL, 14);
    each(sketch, "is# = Equal flat e#");
    select(each(sketch, "mask# = And is# kept"));
    assertThat(sketch.text())
        .contains("rows0 undefined[?]", "--dim 'found3[1]=N'")
        .doesNotContain("evenly");
  }

  @Test
  void aChoiceIsNotCountedTwice() {
    Sketch sketch = each(router(7), "is# = Equal flat e#");
    select(each(sketch, "mask# = Or is# is#"));
    assertThat(sketch.text()).contains("rows0 undefined[?]");
  }

  @Test
  void theChoicesOfSomeTokensAreNotKnown() {
    Sketch sketch = router(7).node("some = Slice choices at0 at3");
    select(each(sketch, "mask# = Equal some e#"));
    assertThat(sketch.text()).contains("rows0 undefined[?]").doesNotContain("evenly");
  }

  @Test
  void routingBehindAnUnknownSizeAsksForNoOption() {
    Sketch sketch =
        new Sketch()
            .input("all", 9, 4)
            .input("keep", DataType.BOOL, 9)
            .scalar("e0", 0)
            .scalar("e1", 1)
            .node("scores = Compress all keep", "axis", 0)
            .node("best = ArgMax scores", "axis", 1)
            .node("mask0 = Equal best e0")
            .node("found0 = NonZero mask0")
            .node("mask1 = Equal best e1")
            .node("found1 = NonZero mask1");
    assertThat(sketch.text()).contains("--value keep=1").doesNotContain("--value mask");
    // 9 = 3 + 2 + 2 + 2.
    assertThat(sketch.value("keep", 1).text()).contains("found0 int64[2,3]", "found1 int64[2,2]");
  }
}
