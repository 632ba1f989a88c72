package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.passes.internal.annotate.BindingText;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.LoadedModel;
import io.joulegraph.passes.internal.pipeline.CompileOptions;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.transform.types.Dtype;
import io.joulegraph.testing.OnnxBuilder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Working on equal layers once must give what working on every layer gives. */
class LayerFoldingTest {
  private static final Path MODELS =
      Path.of(System.getProperty("joulegraph.root"), "fixtures", "models");

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      llama-3.2-3b | batch=4 sequence=1 past=511   | graph | tensor_parallel_size: 4, pipeline_parallel_size: 3, micro_batches: 4
      llama-3.2-3b | batch=2 sequence=256 past=0   | fused | mode: training, context_parallel_size: 2, pipeline_parallel_size: 2, recompute: full
      llama-3.2-3b | batch=2 sequence=64 past=64   | eager | tensor_parallel_size: 2, nano_batches: 2
      gpt2         | batch=2 sequence=128          | graph | mode: training, data_parallel_size: 4, zero_stage: 3
      gpt2         | batch=2 sequence=128          | fused | mode: inference
      bert-large   | batch=2 sequence=128          | eager | mode: training, pipeline_parallel_size: 4, micro_batches: 4, schedule: interleaved-1f1b
      opt-1.3b     | batch=2 sequence=128          | fused | mode: training, tensor_parallel_size: 2, pipeline_parallel_size: 4, schedule: zero-bubble, micro_batches: 4
      resnet-101   | batch=8                       | fused | mode: training, data_parallel_size: 2
      """)
  void foldingChangesNoResult(String model, String dimensions, String runtime, String plan) {
    EstimateRequest request =
        EstimateRequest.of(LoadedModel.read(MODELS.resolve(model + ".onnx")))
            .with(CompileOptions.DEFAULT.with(Dtype.BF16).with(RuntimeProfile.named(runtime)))
            .with(
                new BindingText(List.of(dimensions.split(" ")), List.of(), List.of(), List.of())
                    .over(Bindings.NONE))
            .with(PlanSettings.of(Document.parse("{" + plan + "}", "plan.yaml")))
            .with(Gpu.named("h100"));
    EstimateResult folded = new Engine().estimate(request);
    EstimateResult whole = Engine.withoutFolding().estimate(request);

    assertThat(folded.compiled().first().model().folding().folds()).isTrue();
    assertThat(whole.compiled().first().model().folding().folds()).isFalse();
    assertThat(folded.energyJoules()).isCloseTo(whole.energyJoules(), withinPercentage(1e-7));
    assertThat(folded.compiled().first().memory().get())
        .isEqualTo(whole.compiled().first().memory().get());
    assertThat(folded.assumptions()).isEqualTo(whole.assumptions());
    assertThat(nodes(folded)).isEqualTo(nodes(whole));
  }

  @Test
  void anActivationThatViewsHandOnGetsItsGradient(@TempDir Path folder) {
    // Each of 30 layers also multiplies the result of the twelfth before it, or else the input.
    OnnxBuilder model = new OnnxBuilder().input("x", 8, 16);
    List<String> earlier = new ArrayList<>(Collections.nCopies(12, "x"));
    String hidden = "x";
    for (int layer = 0; layer < 30; layer++) {
      model.weight("a" + layer, 16, 16).weight("b" + layer, 16, 16);
      model.node("MatMul", hidden + " a" + layer, "s" + layer);
      model.node("MatMul", earlier.get(11) + " b" + layer, "t" + layer);
      hidden = "y" + layer;
      model.node("Add", "s" + layer + " t" + layer, hidden);
      for (int age = 11; age >= 0; age--) {
        earlier.set(age, hidden + "_" + age);
        model.node("Identity", age == 0 ? hidden : earlier.get(age - 1), earlier.get(age));
      }
    }
    Path file = model.output(hidden, 8, 16).write(folder.resolve("relay.onnx"));
    EstimateRequest request =
        EstimateRequest.of(LoadedModel.read(file))
            .with(PlanSettings.of(Document.parse("{mode: training}", "plan.yaml")))
            .with(Gpu.named("h100"));

    // 60 GEMMs and their weight gradients, and input gradients for all but the 13 that read x.
    assertThat(
            new Engine()
                .estimate(request).breakdown().nodes().stream()
                    .mapToLong(node -> node.cost().macs())
                    .sum())
        .isEqualTo((60 + 60 + 47) * 8 * 16 * 16);
  }

  private static List<String> nodes(EstimateResult result) {
    return result.breakdown().nodes().stream()
        .map(
            node ->
                List.of(
                        node.node().name(),
                        node.because(),
                        node.placement(),
                        node.cost().macs(),
                        (float) node.cost().energyJoules())
                    .toString())
        .toList();
  }
}
