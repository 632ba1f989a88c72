package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.api.JouleGraph;
import io.joulegraph.testing.OnnxBuilder;
import io.joulegraph.testing.ReferenceData;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Sizes that depend on data, as a user meets them. */
class DataSizesCommandTest {
  /**
   * One layer of Mixtral 8x7B: the attention's four weights, the router, and two experts of three.
   */
  private static final long LAYER = 2 * 4096 * (4096 + 1024) + 4096 * 8 + 2 * 3 * 4096L * 14336;

  /** The head reads only the last token. */
  private static final long HEAD = 4096 * 32000;

  @TempDir Path folder;

  private static Path file(String name) {
    return ReferenceData.repository("fixtures/cases/" + name + ".onnx");
  }

  private static Run estimate(String name, Object... more) {
    return Run.of("estimate", file(name), "--gpu", "h100", "--format", "json", List.of(more));
  }

  private static Run mixtral(int batch, int tokens, int past, String... plan) {
    String sizes = "batch=%s,sequence=%s,past=%s".formatted(batch, tokens, past);
    return Run.of(
        "estimate",
        file("mixtral_export"),
        "--gpu=h100",
        "--format=json",
        "--dim",
        sizes,
        List.of(plan));
  }

  /** Attention multiplies 4,096 values twice for each pair of query and key. */
  private static long macs(long batch, long tokens, long past) {
    return batch * (tokens * (LAYER + 2 * 4096 * (past + tokens)) + HEAD);
  }

  @Test
  void eachTokenVisitsTwoOfEightExperts() {
    for (int[] sizes : new int[][] {{1, 1, 9}, {3, 7, 0}, {4, 128, 0}}) {
      Run run = mixtral(sizes[0], sizes[1], sizes[2]);
      assertThat(run.status()).as(run.err()).isZero();
      assertThat(run.total("macs")).isEqualTo(macs(sizes[0], sizes[1], sizes[2]));
      assertThat(run.out()).contains("evenly over the 8 experts");
    }
  }

  @Test
  void expertsArePricedInRequestsAndUnderPlans() {
    Run served =
        estimate(
            "mixtral_export", "--dim", "batch=32", "--prompt-tokens", 100, "--output-tokens", 2);
    assertThat(served.status()).as(served.err()).isZero();
    assertThat(served.total("macs")).isEqualTo(macs(32, 100, 0) + macs(32, 1, 100));
    assertThat(mixtral(4, 128, 0, "--tensor-parallel-size=2").total("macs"))
        .isEqualTo(macs(4, 128, 0));
    // Both GPUs run the head on the last token of each sequence.
    assertThat(mixtral(4, 128, 0, "--context-parallel-size=2").total("macs"))
        .isEqualTo(macs(4, 128, 0) + 4 * HEAD);
  }

  @Test
  void idleExpertsStayInMemory() {
    // All eight experts, the embedding table and three norms in bf16, and 64 rotary frequencies in
    // fp32.
    long bytes = 2 * (LAYER + 6 * 3 * 4096L * 14336 + 2 * HEAD + 3 * 4096) + 4 * 64;
    assertThat(mixtral(1, 1, 9).json().findValue("weight_bytes").longValue()).isEqualTo(bytes);
    assertThat(
            mixtral(1, 1, 9, "--tensor-parallel-size=2")
                .json()
                .findValue("weight_bytes")
                .longValue())
        .isCloseTo(bytes / 2, withinPercentage(0.01));
  }

  @Test
  void theReasonNamesTheOptionThatCompletesTheResult() {
    Run partial = estimate("masked_select");
    assertThat(partial.status()).isEqualTo(3);
    assertThat(partial.json().at("/unpriced/0/reason").asText())
        .contains("--value inside=1", "--dim 'NonZero4_0[1]=N'");
    assertThat(estimate("masked_select", "--value", "inside=1").total("macs")).isEqualTo(20 * 8);
    assertThat(estimate("masked_select", "--dim", "NonZero4_0[1]=5").total("macs"))
        .isEqualTo(5 * 8);
  }

  @Test
  void boxesArePricedAtTheirLimitUnlessTheUserSaysOtherwise() {
    Run run = estimate("nms_no_stored_shape");
    assertThat(run.status()).isZero();
    assertThat(run.total("macs")).isEqualTo(10 * 4 * 64);
    assertThat(run.out()).contains("taken at its limit of 10");
    assertThat(
            estimate("nms_no_stored_shape", "--shapes", "NonMaxSuppression3_0:3x3").total("macs"))
        .isEqualTo(3 * 4 * 64);
  }

  @Test
  void aBudgetKeepsTheSize() {
    Path stored = folder.resolve("stored.onnx");
    Run written =
        Run.of(
            "check",
            file("masked_select"),
            "--gpu",
            "h100",
            "--dim",
            "NonZero4_0[1]=5",
            "--max-energy",
            "1J",
            "--output",
            stored);
    assertThat(written.status()).as(written.err()).isZero();
    assertThat(Run.of("check", stored, "--format", "json").total("macs")).isEqualTo(5 * 8);
  }

  @Test
  void theShapeOfAResultLeavesTheBatchFree() {
    Path model =
        new OnnxBuilder()
            .input("x", "batch", 4)
            .weight("w", 4, 8)
            .node("MatMul", "x w", "h")
            .node("Unique", "h", "y")
            .output("y")
            .write(folder.resolve("model.onnx"));
    Run run =
        Run.of(
            "estimate",
            model,
            "--gpu",
            "h100",
            "--shapes",
            "y:5",
            "--micro-batch-size",
            3,
            "--format",
            "json");
    assertThat(run.total("macs")).isEqualTo(3 * 4 * 8);
  }

  @Test
  void theLibrarySizesAResultAndNamesItsOwnMethods() {
    JouleGraph model = JouleGraph.load(file("masked_select")).on("h100");
    assertThat(model.shape("NonZero4_0", 1, 5).estimate().macs()).isEqualTo(5 * 8);
    assertThatThrownBy(model.dim("NonZero4_0[0]", 1)::estimate)
        .hasMessageContaining("dim(\"NonZero4_0[1]\", N)");
  }
}
