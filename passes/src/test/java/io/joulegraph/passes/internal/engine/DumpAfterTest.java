package io.joulegraph.passes.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.passes.internal.Sketch;
import io.joulegraph.passes.internal.pipeline.Pass;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import org.junit.jupiter.api.Test;

/** The effect of each pass shows in its dump, and not in the one before. */
class DumpAfterTest {
  private static Sketch mlp() {
    return new Sketch()
        .input("x", 8, 64)
        .weight("up", 64, 256)
        .weight("down", 256, 64)
        .node("u = MatMul x up")
        .node("s = Sigmoid u")
        .node("a = Mul u s")
        .node("y = MatMul a down");
  }

  private static void assertFirstSeenAfter(Pass pass, EstimateRequest request, String... texts) {
    assertThat(Engine.dumpAfter(pass, request))
        .startsWith("# after " + pass.label() + "\n")
        .contains(texts);
    assertThat(Engine.dumpAfter(Pass.values()[pass.ordinal() - 1], request)).doesNotContain(texts);
  }

  @Test
  void inferGivesEveryTensorItsShape() {
    assertThat(Engine.dumpAfter(Pass.INFER, Plans.request(mlp())))
        .isEqualTo(
            """
            # after infer
            input x float[8,64]
            u: u float[8,256] = MatMul(x, up)
            s: s float[8,256] = Sigmoid(u)
            a: a float[8,256] = Mul(u, s)
            y: y float[8,64] = MatMul(a, down)
            output y
            """);
  }

  @Test
  void foldLayersLeavesAsManyOfTwelveAsOfTwenty() {
    assertThat(softmaxes(Pass.INFER, 12)).isEqualTo(12);
    assertThat(softmaxes(Pass.FOLD_LAYERS, 20))
        .isEqualTo(softmaxes(Pass.FOLD_LAYERS, 12))
        .isBetween(1L, 11L);
  }

  private static long softmaxes(Pass pass, int layers) {
    EstimateRequest request =
        Plans.request(Plans.transformer(layers)).with(Plans.settings("tensor_parallel_size: 2"));
    return Engine.dumpAfter(pass, request)
        .lines()
        .filter(line -> line.contains("= Softmax("))
        .count();
  }

  @Test
  void convertTypes() {
    assertFirstSeenAfter(Pass.CONVERT_TYPES, Plans.request(mlp()), "u bfloat16[8,256]");
  }

  @Test
  void foldQuantization() {
    Sketch quantized =
        new Sketch()
            .input(DataType.INT8, "x", 8, 64)
            .weight(DataType.INT8, "w", 64, 32)
            .scalar("scale", 0.5)
            .node("a = DequantizeLinear x scale")
            .node("b = DequantizeLinear w scale")
            .node("c = MatMul a b")
            .node("y = QuantizeLinear c scale");

    assertFirstSeenAfter(Pass.FOLD_QUANTIZATION, Plans.request(quantized), "int8[8,32] = MatMul(");
  }

  @Test
  void rewriteMakesOneOperatorOfSiluForPyTorch() {
    EstimateRequest request = Plans.request(mlp().eager());

    assertThat(Engine.dumpAfter(Pass.FOLD_QUANTIZATION, request))
        .contains("Sigmoid(u)", "Mul(u, s)");
    assertThat(Engine.dumpAfter(Pass.REWRITE, request)).doesNotContain("Mul(u, s)");
  }

  @Test
  void lower() {
    assertFirstSeenAfter(Pass.LOWER, Plans.request(mlp()), "kernel gemm bf16 m=8 n=256 k=64");
  }

  @Test
  void shard() {
    EstimateRequest request = Plans.request(mlp()).with(Plans.settings("tensor_parallel_size: 4"));

    assertFirstSeenAfter(
        Pass.SHARD,
        request,
        "kernel gemm bf16 m=8 n=64 k=64",
        "all_reduce of y, " + 8 * 64 * 2 + " bytes");
    assertThat(Engine.dumpAfter(Pass.BACKWARD, request))
        .as("inference")
        .containsOnlyOnce("all_reduce");
  }

  @Test
  void fuse() {
    assertFirstSeenAfter(
        Pass.FUSE,
        Plans.request(mlp()).with(RuntimeProfile.named("fused")),
        "s: fused into the kernel of u");
  }

  @Test
  void backward() {
    // The gradient of the weight 'down' sums over the 8 rows.
    assertFirstSeenAfter(
        Pass.BACKWARD,
        Plans.request(mlp()).with(Plans.settings("mode: training")),
        "backward gemm bf16 m=256 n=64 k=8");
  }

  @Test
  void anUnknownPassListsThemAll() {
    assertThatThrownBy(() -> Pass.named("inline"))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(
            "infer, fold-layers, convert-types, fold-quantization, rewrite, lower, shard, fuse, backward");
  }
}
