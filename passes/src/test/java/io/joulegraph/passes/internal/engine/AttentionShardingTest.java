package io.joulegraph.passes.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.passes.internal.Sketch;
import io.joulegraph.passes.internal.execute.partition.TaskKind;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Windows and valid lengths hold on every shard. The layer has 8 heads of 16, and a batch of 2. */
class AttentionShardingTest {
  private static final long PROJECTION = 2L * 2048 * 128 * 128;

  private static Sketch layer(Object... window) {
    return new Sketch()
        .input("x", 2, 2048, 128)
        .weight("w", 128, 128)
        .input(DataType.INT64, "valid", 2)
        .value("valid", 2048, 100)
        .node("p = MatMul x w")
        .node(
            "y = Attention p p p _ _ _ valid",
            Stream.concat(
                    Stream.of("q_num_heads", 8, "kv_num_heads", 8, "is_causal", 1),
                    Stream.of(window))
                .toArray());
  }

  @ParameterizedTest
  @CsvSource({
    "tensor_parallel_size: 1",
    "tensor_parallel_size: 4",
    "context_parallel_size: 4",
    "'tensor_parallel_size: 2, context_parallel_size: 2, nano_batches: 2'"
  })
  void macsDoNotDependOnThePlanOrTheRuntime(String keys) {
    for (String runtime : RuntimeProfile.names()) {
      Function<Sketch, IterationEstimate> estimate =
          model ->
              new Engine()
                  .estimate(
                      Plans.request(model)
                          .with(RuntimeProfile.named(runtime))
                          .proposing(Plans.plan(keys)))
                  .first();
      assertThat(estimate.apply(layer()).byNode().macs())
          .isEqualTo(PROJECTION + 2048L * (2048 + 100) * 8 * 32);
      assertThat(estimate.apply(layer("left_window_size", 127)).byNode().macs())
          .isEqualTo(PROJECTION + 2048L * (128 + 100) * 8 * 32);
      assertThat(estimate.apply(layer()).assumptions())
          .noneMatch(sentence -> sentence.contains("--value"));
    }
  }

  @Test
  void aContextShardKeepsTheWindow() {
    IterationEstimate estimate =
        Plans.estimate(
            layer("left_window_size", 127).value("valid", 2048),
            "tensor_parallel_size: 2, context_parallel_size: 4");
    // 512 queries see 124 keys on average, as do two causal chunks of 256 × 247.
    assertThat(Plans.elements(estimate, TaskKind.FORWARD, Attention.class))
        .containsExactly(
            new Attention(2 * 2, 4, 4, 256, 247, 16, 16, true, Precision.BF16, Precision.BF16));
  }
}
