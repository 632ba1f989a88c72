package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PlaceCommandTest {
  private static final List<Object> GPT2 =
      List.of(
          Run.fixture("gpt2"),
          "--gpu",
          "a100-sxm-80gb",
          "--dtype",
          "bf16",
          "--dim",
          "sequence=256",
          "--format",
          "json");

  @TempDir Path folder;

  private static Run place(int gpus, int batch, Object... more) {
    return Run.of("place", GPT2, "--gpus", gpus, "--global-batch-size", batch, List.of(more));
  }

  @Test
  void theBestIsNoWorseThanAnyPlanEstimatedByItself() {
    double least = Double.POSITIVE_INFINITY;
    for (String kind : List.of("data", "tensor", "pipeline", "context")) {
      int samples = kind.equals("data") ? 2 : 4;
      for (int size = 1; size <= samples; size *= 2) {
        least =
            Math.min(
                least,
                Run.of(
                        "estimate",
                        GPT2,
                        "--" + kind + "-parallel-size",
                        2,
                        "--dim",
                        "batch=" + size,
                        "--micro-batches",
                        samples / size)
                    .total("energy_j"));
      }
    }
    assertThat(place(2, 4).json().at("/alternatives/0/energy_j").doubleValue())
        .isCloseTo(least, withinPercentage(1e-6));
  }

  @Test
  void everyPlanUsesAllGpusAndTheWholeBatchAndTheWrittenOneEstimatesTheSame() {
    Path file = folder.resolve("plan.yaml");
    JsonNode result = place(4, 32, "--mode", "training", "--output", file).json();
    for (JsonNode plan : result.get("alternatives").findValues("plan")) {
      assertThat(
              product(
                  plan,
                  "data_parallel_size",
                  "tensor_parallel_size",
                  "pipeline_parallel_size",
                  "context_parallel_size"))
          .isEqualTo(4);
      assertThat(product(plan, "data_parallel_size", "micro_batches", "micro_batch_size"))
          .isEqualTo(32);
    }
    assertThat(Run.of("estimate", GPT2, "--plan", file).total("energy_j"))
        .isCloseTo(result.at("/alternatives/0/energy_j").doubleValue(), withinPercentage(1e-6));
    assertThat(result.get("baseline")).isEqualTo(result.at("/points/0/name"));
    assertThat(
            result
                .get("points")
                .valueStream()
                .map(point -> point.get("time_s").doubleValue())
                .toList())
        .isSorted();
    assertThat(
            result
                .get("points")
                .valueStream()
                .map(point -> -point.get("energy_j").doubleValue())
                .toList())
        .isSorted();
  }

  private static int product(JsonNode plan, String... keys) {
    return Stream.of(keys).mapToInt(key -> plan.get(key).intValue()).reduce(1, Math::multiplyExact);
  }

  @Test
  void aGivenPlanIsTheBaselineAndAnOptionIsHeld() throws IOException {
    Path given =
        Files.writeString(
            folder.resolve("given.yaml"), "pipeline_parallel_size: 2\nmicro_batches: 8\n");
    JsonNode result = place(2, 8, "--plan", given).json();
    assertThat(result.get("baseline").asText()).isEqualTo("dp1 tp1 pp2 8x1");
    assertThat(result.at("/alternatives/0/verdict").asText()).isEqualTo("better");
    assertThat(
            place(2, 8, "--tensor-parallel-size", 2)
                .json()
                .findValuesAsText("tensor_parallel_size"))
        .containsOnly("2");
  }

  @Test
  void whatDoesNotFitOrDivideIsDropped() {
    List<Object> llama =
        List.of(
            "place",
            Run.fixture("llama-3.2-3b"),
            "--dim",
            "sequence=128,past=0",
            "--mode",
            "training",
            "--gpu",
            "t4",
            "--dtype",
            "fp16",
            "--global-batch-size",
            2);
    // 3.2 G parameters take 16 bytes each under Adam, and two T4s have 34 GB.
    Run.of(llama, "--gpus", 2).isRefusedWith("GB more");
    place(4, 6, "--data-parallel-size", 4).isRefusedWith("global batch");
    assertThat(place(2, 4, "--max-time", "1us").status()).isEqualTo(1);
  }
}
