package io.joulegraph.passes.internal.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.Document;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PlanSettingsTest {
  private static Plan read(String text) {
    return PlanSettings.of(Document.parse(text, "plan.yaml")).plan();
  }

  @Test
  void noKeysAreOneGpu() {
    assertThat(read("")).isEqualTo(Plan.ONE_GPU);
  }

  @ParameterizedTest
  @ValueSource(strings = {"plan.yaml", "plan.json"})
  void aWrittenPlanReadsBackTheSame(String name, @TempDir Path folder) {
    Plan plan =
        read(
            """
        {mode: training, data_parallel_size: 4, tensor_parallel_size: 2, pipeline_parallel_size: 2, expert_parallel_size: 2,
         context_parallel_size: 2, micro_batches: 8, schedule: Interleaved_1F1B, zero_stage: 3, recompute: full, optimizer: sgd,
         gradient_bucket_mib: 0.1, overlap: no, nano_batches: 2, communication_sms: 3, launch_after_kernels: 0, gpus_per_node: 4,
         stage_starts: ['a "b"', 'é: #', 'c\\d'], stage_gpus: [h100, a10], stage_clocks_mhz: [1410, 1095.5], stage_power_limits_w: [300, 150]}
        """);
    assertThat(plan.chunks()).isEqualTo(4);
    PlanWriter.write(plan, 6, folder.resolve(name));
    assertThat(PlanSettings.read(folder.resolve(name)).microBatchSize()).hasValue(6);
    assertThat(PlanSettings.read(folder.resolve(name)).plan()).isEqualTo(plan);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "tensor_paralel_size: 2 | Did you mean 'tensor_parallel_size'?",
        "schedule: 1f2b | Did you mean '1f1b'?",
        "zero_stage: 4 | from 0 to 3",
        "micro_batches: 0 | from 1 to",
        "format_version: 2 | Upgrade joulegraph",
        "{data_parallel_size: 3, expert_parallel_size: 2} | a multiple of 2",
        "{pipeline_parallel_size: 4, micro_batches: 6, schedule: interleaved-1f1b} | Use 8",
        "{pipeline_parallel_size: 4, stage_gpus: [a10, t4]} | lists 2, but needs 4",
        "{data_parallel_size: 1e6, tensor_parallel_size: 1e6, context_parallel_size: 1e6, pipeline_parallel_size: 1e6} | Use smaller sizes",
        "micro_batches: 1000000 | at most 32768"
      })
  void aBadPlanNamesItsLineAndTheRemedy(String text, String remedy) {
    assertThatThrownBy(() -> read("# a plan\n" + text))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("plan.yaml, line 2", remedy);
  }
}
