package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.testing.OnnxBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CompareCommandTest {
  @TempDir Path folder;

  private Path blocks(int count) {
    OnnxBuilder model = new OnnxBuilder().input("h0", "batch", 2048).weight("w", 2048, 2048);
    for (int block = 0; block < count; block++) {
      model
          .node("MatMul", "h" + block + " w", "h" + (block + 1))
          .named("/blocks." + block + "/MatMul");
    }
    return model.output("h" + count).write(folder.resolve("v" + count + ".onnx"));
  }

  @Test
  void twoVersionsShowTheLayersThatDiffer() {
    JsonNode result =
        Run.of(
                "compare",
                blocks(21),
                blocks(20),
                "--gpu",
                "a10",
                "--dim",
                "batch=2048",
                "--format",
                "json")
            .json();
    JsonNode best = result.at("/alternatives/0");
    assertThat(best.get("name").asText()).isEqualTo("v20.onnx on a10");
    assertThat(best.get("verdict").asText()).isEqualTo("better");
    assertThat(best.get("saving_j").doubleValue())
        .isCloseTo(best.get("energy_j").doubleValue() / 20, withinPercentage(1e-3));
    assertThat(result.at("/layers/0/name").asText()).isEqualTo("blocks.20");
    assertThat(
            result
                .get("layers")
                .valueStream()
                .mapToDouble(layer -> layer.get("change_j").doubleValue())
                .sum())
        .isCloseTo(-best.get("saving_j").doubleValue(), withinPercentage(1e-3));
  }

  @Test
  void whatDoesNotFitIsNamedUnderTheRanking() {
    // 2^21 rows of 2048 floats are 17 GB a tensor; a T4 has 16 GB and an H200 141 GB.
    List<Object> command =
        List.of("compare", blocks(1), "--gpu=t4", "--gpu=h200", "--dim=batch=2097152");
    assertThat(Run.of(command).out()).containsPattern("as if they did\\s+- v1.onnx on t4\n\n");
    for (JsonNode each : Run.of(command, "--format=json").json().get("alternatives")) {
      assertThat(each.get("fits").asBoolean()).isEqualTo(!each.get("gpu").asText().equals("t4"));
    }
  }

  @Test
  void aModelAgainstItselfIsUndecided() {
    assertThat(
            Run.of("compare", blocks(2), blocks(2), "--gpu", "t4", "--format", "json")
                .json()
                .findValuesAsText("verdict"))
        .containsExactly("undecided", "undecided");
  }

  @Test
  void everyModelMeetsEveryGpuAndPlan() throws IOException {
    Path one = Files.writeString(folder.resolve("one.yaml"), "micro_batches: 4\n");
    Path two =
        Files.writeString(
            folder.resolve("two.yaml"), "micro_batches: 4\npipeline_parallel_size: 2\n");
    JsonNode alternatives =
        Run.of(
                "compare",
                Run.fixture("gpt2"),
                Run.fixture("resnet-101"),
                "--gpu",
                "a10",
                "--gpu",
                "h100",
                "--plan",
                one,
                "--plan",
                two,
                "--dim",
                "sequence=64",
                "--format",
                "json")
            .json()
            .get("alternatives");
    assertThat(alternatives.findValuesAsText("name"))
        .hasSize(8)
        .contains("resnet-101.onnx on h100-sxm with two.yaml");
    assertThat(alternatives.valueStream().map(each -> each.get("energy_j").doubleValue()).toList())
        .isSorted();
  }

  @Test
  void aTimeLimitSetsTheSlowAside() {
    List<Object> gpus =
        List.of(
            "compare",
            blocks(20),
            "--gpu",
            "t4",
            "--gpu",
            "b200",
            "--dim",
            "batch=8192",
            "--dtype",
            "fp16",
            "--max-time");
    // 1.37 TFLOP take 21 ms at the T4's peak rate.
    JsonNode result = Run.of(gpus, "10ms", "--format", "json").json();
    assertThat(result.get("alternatives").findValuesAsText("gpu")).containsExactly("b200");
    assertThat(result.get("too_slow").findValuesAsText("gpu")).containsExactly("t4");
    assertThat(Run.of(gpus, "1us").status()).isEqualTo(1);
  }
}
