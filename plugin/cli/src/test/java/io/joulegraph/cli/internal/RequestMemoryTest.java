package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.LoadedModel;
import io.joulegraph.passes.internal.pipeline.CompileOptions;
import io.joulegraph.passes.internal.scenario.Scenario;
import io.joulegraph.passes.internal.transform.types.Dtype;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class RequestMemoryTest {
  @Test
  void theCacheIsAsLongAsAtTheLastDecodeStep() {
    Path llama =
        Path.of(System.getProperty("joulegraph.root"), "fixtures", "models", "llama-3.2-3b.onnx");
    EstimateResult result =
        new Engine()
            .estimate(
                EstimateRequest.of(LoadedModel.read(llama))
                    .with(Gpu.named("h100"))
                    .with(
                        CompileOptions.DEFAULT.with(Dtype.BF16).withDimensions(List.of("batch"), 4))
                    .with(new Scenario.Requests(8, 1009)));
    // 28 layers of keys and values, 8 heads of 128, and every token but the last one returned.
    assertThat(result.compiled().peakMemory().cacheBytes())
        .isEqualTo(28L * 2 * 4 * 8 * 128 * (8 + 1008) * 2);
  }
}
