package io.joulegraph.graph.internal.infer;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.ProgramPrinter;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class StructureTest {
  @Test
  void nodesAreSorted() {
    Sketch sketch =
        new Sketch().input("x", 2).node("c = Add a b").node("b = Relu a").node("a = Relu x");
    assertThat(sketch.infer().operations())
        .extracting(Operation::name)
        .containsExactly("a", "b", "c");
  }

  @Test
  void cyclesAndUndefinedNamesAreRefused() {
    assertThat(new Sketch().node("c = Relu a").node("a = Relu b").node("b = Relu a").refusal())
        .contains("cycle", "node 'a'");
    assertThat(new Sketch().node("c = Relu a").node("a = Relu b").refusal())
        .contains("node 'a'", "'b', which nothing defines");
  }

  @Test
  void aLongChainInReverseNeedsNoStack() {
    Sketch chain = new Sketch().input("t0", 2);
    for (int i = 100_000; i > 0; i--) {
      chain.node("t" + i + " = Relu t" + (i - 1));
    }
    assertThat(chain.infer().operations()).hasSize(100_000);
  }

  @Test
  void functionsAreInlinedWithTheirOwnOpsetAndDefaults() {
    Sketch inner =
        Sketch.body("a -> b")
            .opset(11)
            .node("b = Unsqueeze a", "axes", new Attribute.Reference("where"));
    Sketch outer =
        Sketch.body("a -> c")
            .node("b = local:Lift a")
            .node("c = local:Lift b", "where", new Attribute.Reference("at"));
    Program program =
        new Sketch()
            .input("x", 5)
            .function(
                "Lift", inner, new Attributes(Map.of("where", new Attribute.Integers(List.of(0L)))))
            .function("Twice", outer, Attributes.NONE)
            .node("y = local:Twice x", "at", 2)
            .infer();
    assertThat(ProgramPrinter.of(program))
        .contains("y/b/b: y/b float[1,5]", "y/c/b: y float[1,5,1]");
    assertThat(program.operations().get(1).scope()).containsExactly("y", "c");
  }

  @Test
  void runawayFunctionsAreRefused() {
    Sketch self =
        new Sketch()
            .input("x", 1)
            .function("F", Sketch.body("a -> b").node("b = local:F a"), Attributes.NONE);
    assertThat(self.node("y = local:F x").refusal()).contains("'F' calls itself");
    Sketch doubling = new Sketch().input("x", 1).node("y = local:F0 x");
    for (int i = 0; i < 40; i++) {
      doubling.function(
          "F" + i,
          Sketch.body("a -> c")
              .node("b = local:F" + (i + 1) + " a")
              .node("c = local:F" + (i + 1) + " b"),
          Attributes.NONE);
    }
    assertThat(doubling.refusal()).contains("expand to more than");
  }

  private static Sketch branching(String thenNode) {
    return new Sketch()
        .input("x", 2, 3)
        .input("flag", DataType.BOOL)
        .node(
            "y = If flag",
            "then_branch",
            Sketch.body("-> t").node(thenNode),
            "else_branch",
            Sketch.body("-> e").node("e = Transpose x"));
  }

  @Test
  void anOpenConditionIsAnAssumptionThatCanBeSet() {
    assertThat(branching("t = Relu x").text())
        .contains("y float[2,3]", "then-branch", "--value flag=0|1");
    assertThat(branching("t = Relu x").value("flag", 0).text())
        .contains("y float[3,2]")
        .doesNotContain("assume");
    assertThat(branching("t = MatMul x x").text()).contains("y float[3,2]", "else-branch");
  }

  private static Sketch looping(String count, String step) {
    return new Sketch()
        .weight("x", 2)
        .scalar("five", 5)
        .scalar("many", 1_000_000_000)
        .input("n", DataType.INT64)
        .node(
            "y all = Loop " + count + " _ x",
            "body",
            Sketch.body("i go h -> go next piece").node(step, "axis", 0).node("piece = Relu x"));
  }

  @Test
  void aSteadyLoopIsInferredOnce() {
    assertThat(looping("many", "next = Add h h").text())
        .contains("y/next float[2] = Add(y/h, y/h) x1000000000", "all const float[1000000000,2]");
  }

  @Test
  void aGrowingLoopIsUnrolledUpToALimit() {
    assertThat(looping("five", "next = Concat h x").text())
        .contains("y[4]/next", "y const float[" + (2 + 5 * 2) + "]");
    assertThat(looping("many", "next = Concat h x").text()).contains("at most 4096");
  }

  @Test
  void aCountThatDependsOnDataIsUnknownUntilGiven() {
    assertThat(looping("n", "next = Add h h").text())
        .contains("y float[2], all undefined[?]", "--trip-count y=N");
    assertThat(looping("n", "next = Add h h").tripCount("y", 7).text())
        .contains(" x7\n")
        .doesNotContain("unknown");
    assertThat(looping("n", "next = Add h h").value("n", 0).text())
        .contains("float[0,2]")
        .doesNotContain("Add");
  }

  @Test
  void aConditionThatFoldsGivesTheCount() {
    Sketch body =
        Sketch.body("i go k h -> more k2 h2")
            .node("k2 = Add k three")
            .node("more = Less k2 ten")
            .node("h2 = Relu h");
    Sketch loop =
        new Sketch()
            .input("x", 2)
            .scalar("zero", 0)
            .scalar("three", 3)
            .scalar("ten", 10)
            .node("start = Less zero ten")
            .node("k3 y = Loop _ start zero x", "body", body);
    assertThat(loop.text()).contains("Relu(k3/h) x4", "k3 int64[]{12}");
  }

  @Test
  void aScanRunsOnceForEachRow() {
    Sketch body =
        Sketch.body("h row -> next piece").node("next = Add h row").node("piece = Relu next");
    assertThat(
            new Sketch()
                .input("s", 4)
                .input("x", 9, 4)
                .node("y all = Scan s x", "body", body, "num_scan_inputs", 1)
                .text())
        .contains("Add(y/h, y/row) x9", "all float[9,4]");
  }
}
