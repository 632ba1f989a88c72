package io.joulegraph.passes.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.passes.internal.Sketch;
import io.joulegraph.passes.internal.execute.partition.TaskKind;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EqualLayersTest {
  private static final long WIDTH = 256;

  /** Layers of one GEMM and a Relu, each with the weight that the function names. */
  private static Sketch perceptron(int layers, IntFunction<String> weight) {
    Sketch sketch = new Sketch().input("x0", 64, WIDTH);
    IntStream.range(0, layers)
        .mapToObj(weight)
        .distinct()
        .forEach(name -> sketch.weight(name, WIDTH, WIDTH));
    for (int layer = 0; layer < layers; layer++) {
      sketch
          .node("p%s = MatMul x%s %s".formatted(layer, layer, weight.apply(layer)))
          .node("x%s = Relu p%s".formatted(layer + 1, layer));
    }
    return sketch;
  }

  private static boolean folds(IterationEstimate estimate) {
    return estimate.execution().model().folding().folds();
  }

  @Test
  void thePassesSeeFourOfEightyLayersAndTheResultNamesThemAll() {
    IterationEstimate estimate =
        Plans.estimate(Plans.transformer(80), "mode: training, tensor_parallel_size: 2");
    int stepsPerLayer = 21;
    assertThat(estimate.execution().model().lowered().program().steps().size())
        .isLessThan(5 * stepsPerLayer + 1);
    assertThat(estimate.byNode().nodes().stream().map(node -> node.node().name()).distinct())
        .hasSize(80 * stepsPerLayer)
        .contains("u40");
    // Two GPUs share each matrix, and both hold the two scales.
    assertThat(Plans.memory(estimate, 0).gradientBytes())
        .isEqualTo(80 * (6 * WIDTH * WIDTH + 2 * WIDTH) * 2);
  }

  @Test
  void aWeightThatAllLayersShareCountsOnce() {
    IterationEstimate estimate = Plans.estimate(perceptron(12, layer -> "w"), "mode: training");
    assertThat(folds(estimate)).isTrue();
    assertThat(Plans.memory(estimate, 0).weightBytes()).isEqualTo(WIDTH * WIDTH * 2);
    assertThat(Plans.memory(estimate, 0).gradientBytes()).isEqualTo(WIDTH * WIDTH * 2);
  }

  @Test
  void weightsThatSomeLayersShareCountOnceEach() {
    IterationEstimate estimate =
        Plans.estimate(perceptron(21, layer -> "w" + layer / 3), "mode: training");
    assertThat(Plans.memory(estimate, 0).weightBytes()).isEqualTo(7 * WIDTH * WIDTH * 2);
    assertThat(Plans.memory(estimate, 0).gradientBytes()).isEqualTo(7 * WIDTH * WIDTH * 2);
  }

  @Test
  void equalLayersThatAlternateBetweenColumnsAndRowsAreNotFolded() {
    IterationEstimate estimate =
        Plans.estimate(perceptron(12, layer -> "w" + layer), "tensor_parallel_size: 2");
    assertThat(folds(estimate)).isFalse();
    assertThat(Plans.collectives(estimate, TaskKind.FORWARD)).hasSize(6);
  }

  @Test
  void siblingGemmsOfAllLayersAreFusedAsAWhole() {
    Sketch sketch = new Sketch().input("x0", 8, WIDTH).input("encoded", 8, WIDTH);
    for (int layer = 0; layer < 12; layer++) {
      sketch
          .weight("w" + layer, WIDTH, WIDTH)
          .node("k%s = MatMul encoded w%s".formatted(layer, layer))
          .node("x%s = Mul x%s k%s".formatted(layer + 1, layer, layer));
    }
    EstimateResult result =
        new Engine().estimate(Plans.request(sketch).with(RuntimeProfile.named("fused")));
    assertThat(folds(result.first())).isFalse();
    assertThat(result.breakdown().macs()).isEqualTo(12 * 8 * WIDTH * WIDTH);
  }
}
