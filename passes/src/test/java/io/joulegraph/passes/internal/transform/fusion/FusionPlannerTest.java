package io.joulegraph.passes.internal.transform.fusion;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.passes.internal.Sketch;
import io.joulegraph.passes.internal.analysis.BufferAliases;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.CustomOperators;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.lower.LoweringRules;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FusionPlannerTest {
  private static final LoweringRules RULES = new LoweringRules(false, CustomOperators.installed());

  /** A launch costs 100, and a byte or an operation 1. */
  private static double price(Element element) {
    if (element instanceof Streaming pass) {
      return 100
          + pass.bytesRead()
          + pass.bytesWritten()
          + pass.values() * pass.operationsPerValue();
    }
    if (element instanceof MatrixProduct product) {
      return 100 + product.leftBytes() + product.rightBytes() + product.outputBytes();
    }
    return 100 + (element instanceof RowReduction row ? row.bytesRead() + row.bytesWritten() : 0);
  }

  private static List<Fusion> chosen(Sketch sketch) {
    return FusionPlanner.choose(sketch.lower(), RULES, FusionPlannerTest::price).chosen();
  }

  private static List<String> names(Sketch sketch) {
    return chosen(sketch).stream().map(Fusion::name).toList();
  }

  private static List<Element> fused(Sketch sketch) {
    return FusedPrograms.of(sketch.lower(), chosen(sketch)).inOrder().launches().stream()
        .map(Workload.Launches::element)
        .toList();
  }

  @Test
  void aChainMovesItsEndsAloneAndKeepsAllItsArithmetic() {
    Sketch sketch =
        new Sketch()
            .input("x", 1000)
            .input("y", 1000)
            .node("a = Add x y")
            .node("b = Tanh a")
            .node("c = Mul b x");
    assertThat(fused(sketch))
        .containsExactly(new Streaming(1000, 2 * 4000, 4000, 1 + 8 + 1, Access.CONTIGUOUS));
  }

  @Test
  void anEpilogueReachesThroughAViewAndReadsItsResidual() {
    Sketch sketch =
        new Sketch()
            .input("x", 8, 16)
            .input("r", 2, 4, 32)
            .weight("w", 16, 32)
            .weight("b", 32)
            .integers("s", 2, 4, 32)
            .node("p = MatMul x w")
            .node("q = Add p b")
            .node("v = Reshape q s")
            .node("y = Add v r");
    assertThat(fused(sketch))
        .containsExactly(
            new MatrixProduct(
                1, 8, 32, 16, Precision.FP32, 4 * 8 * 16, 4 * (16 * 32 + 32), 2 * 4 * 8 * 32));
  }

  @ParameterizedTest
  @CsvSource({"Neg, 2, 1", "Exp, 1, 8"})
  void aCheapProducerIsCopiedAndAnExpensiveOneIsStored(String producer, int times, int operations) {
    // A copy saves writing 4 bytes a value, which pays for 1 operation but not for 8.
    Sketch sketch =
        new Sketch()
            .input("x", 1000)
            .node("f = " + producer + " x")
            .node("a = Abs f")
            .node("n = Relu f")
            .node("y = Concat a n", "axis", 0);
    long arithmetic =
        fused(sketch).stream().mapToLong(each -> ((Streaming) each).operationsPerValue()).sum();
    assertThat(arithmetic).isEqualTo(times * operations + 1 + 1);
  }

  @Test
  @Timeout(60)
  void thousandsOfProductsUnderOneSumEachKeepTheirEpilogue() {
    // Each Relu is also offered a merge with the Sum, which must not cost a look at all its inputs.
    int count = 5000;
    Sketch sketch = new Sketch().input("x", 8, 16);
    StringBuilder sum = new StringBuilder("y = Sum");
    for (int i = 0; i < count; i++) {
      sketch
          .weight("w" + i, 16, 16)
          .node("m" + i + " = MatMul x w" + i)
          .node("r" + i + " = Relu m" + i);
      sum.append(" r").append(i);
    }
    assertThat(names(sketch.node(sum.toString()))).hasSize(count).containsOnly("MatMul + Relu");
  }

  @Test
  void siblingsBecomeOneWideProduct() {
    Sketch sketch =
        new Sketch()
            .input("x", 8, 16)
            .weight("u", 16, 32)
            .weight("v", 16, 8)
            .node("a = MatMul x u")
            .node("b = MatMul x v")
            .node("y = Concat a b", "axis", 1);
    assertThat(fused(sketch).get(0)).isEqualTo(MatrixProduct.of(1, 8, 40, 16, Precision.FP32));
  }

  private static Sketch attention(int softmaxAxis) {
    return new Sketch()
        .input("q", 2, 4, 64, 8)
        .input("k", 2, 4, 32, 8)
        .input("v", 2, 4, 32, 16)
        .scalar("s", 0.3)
        .node("t = Transpose k", "perm", List.of(0, 1, 3, 2))
        .node("a = MatMul q t")
        .node("b = Mul a s")
        .node("p = Softmax b", "axis", softmaxAxis)
        .node("y = MatMul p v");
  }

  @Test
  void attentionIsOneKernelOnlyWithASoftmaxOverItsKeys() {
    assertThat(fused(attention(-1)))
        .containsExactly(
            new Attention(2, 4, 4, 64, 32, 8, 16, false, Precision.FP32, Precision.FP32));
    assertThat(names(attention(2))).doesNotContain("attention");
  }

  @ParameterizedTest
  @CsvSource({
    "1.4142135381698608, 1, Gelu",
    "1.5, 1, Div + Erf + Add + Mul + Mul",
    "1.4142135381698608, 2, Div + Erf + Add + Mul + Mul"
  })
  void aLookAlikeIsOnlyAChain(double root, double one, String name) {
    Sketch sketch =
        new Sketch()
            .input("x", 1000)
            .scalar("root", root)
            .scalar("one", one)
            .scalar("half", 0.5)
            .node("a = Div x root")
            .node("b = Erf a")
            .node("c = Add b one")
            .node("d = Mul c x")
            .node("y = Mul d half");
    assertThat(names(sketch)).containsExactly(name);
  }

  @Test
  void aKernelDoesNotMovePastASequenceThatHoldsItsResult() {
    Sketch sketch =
        new Sketch()
            .input("x", 1000)
            .input("z", 1000)
            .node("a = Relu x")
            .node("s = SequenceConstruct a z")
            .node("c = ConcatFromSequence s", "axis", 0)
            .node("m = ReduceMax c")
            .node("y = Add a m");
    assertThat(names(sketch)).isEmpty();
  }

  @Test
  void onRandomGraphsFusionsAreDisjointRunInOrderAndKeepTheMacs() {
    List<String> operators =
        List.of(
            "Add",
            "Mul",
            "Add",
            "Relu",
            "Sigmoid",
            "Softmax",
            "MatMul",
            "Identity",
            "Transpose",
            "CastLike");
    for (int seed = 0; seed < 300; seed++) {
      Random random = new Random(seed);
      Sketch sketch = new Sketch().input("t0", 16, 16).weight("w", 16, 16);
      for (int i = 1; i <= 30; i++) {
        String operator = operators.get(random.nextInt(operators.size()));
        String second =
            operator.equals("MatMul")
                ? " w"
                : List.of("Add", "Mul", "CastLike").contains(operator)
                    ? " t" + random.nextInt(i)
                    : "";
        sketch.node(
            "t" + i + " = " + operator + " t" + Math.max(0, i - 1 - random.nextInt(3)) + second);
      }
      List<Fusion> chosen = chosen(sketch);
      assertThat(chosen.stream().flatMap(fusion -> fusion.members().stream()))
          .doesNotHaveDuplicates();
      Set<String> stored = new HashSet<>(Set.of("t0", "w"));
      for (LoweredStep each : FusedPrograms.of(sketch.lower(), chosen).steps()) {
        Step step = each.step();
        boolean ready =
            BufferAliases.dataInputs(each).stream()
                .allMatch(input -> stored.contains(input.name()));
        assertThat(ready || each.lowering() instanceof Lowering.Free)
            .as("seed %d, %s", seed, step.node().name())
            .isTrue();
        if (ready && !step.isAbsorbed()) {
          Tensors.present(step.operation().outputs()).forEach(output -> stored.add(output.name()));
        }
      }
      assertThat(stored).contains("t30");
      assertThat(fused(sketch).stream().mapToLong(Element::macs).sum()).isEqualTo(sketch.macs());
      assertThat(fused(sketch).stream().mapToDouble(FusionPlannerTest::price).sum())
          .isLessThanOrEqualTo(
              sketch.elements().stream().mapToDouble(FusionPlannerTest::price).sum());
    }
  }
}
