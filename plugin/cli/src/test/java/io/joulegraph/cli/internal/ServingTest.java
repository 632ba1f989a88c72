package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.testing.ReferenceData;
import java.util.List;
import org.junit.jupiter.api.Test;

class ServingTest {
  private static final List<Object> LLAMA =
      List.of(
          "estimate",
          Run.fixture("llama-3.2-3b"),
          "--gpu",
          "h100",
          "--dtype",
          "bf16",
          "--dim",
          "batch=2",
          "--format",
          "json");

  private static Run pass(long tokens, long cached) {
    return Run.of(LLAMA, "--dim", "sequence=" + tokens, "--dim", "past=" + cached);
  }

  @Test
  void aRequestIsThePromptsPassAndOneForEachFurtherToken() {
    Run run = Run.of(LLAMA, "--prompt-tokens", 100, "--output-tokens", 3);
    double joules =
        pass(100, 0).total("energy_j")
            + pass(1, 100).total("energy_j")
            + pass(1, 101).total("energy_j");
    assertThat(run.total("energy_j")).isCloseTo(joules, withinPercentage(1e-7));
    assertThat(run.json().at("/serving/energy_per_request_j").doubleValue())
        .isCloseTo(joules / 2, withinPercentage(1e-7));
    assertThat(run.json().at("/serving/energy_per_output_token_j").doubleValue())
        .isCloseTo(joules / 6, withinPercentage(1e-7));
    assertThat(
            run.json()
                .get("nodes")
                .valueStream()
                .mapToDouble(node -> node.get("energy_j").doubleValue())
                .sum())
        .isCloseTo(joules, withinPercentage(1e-7));
  }

  @Test
  void aLongAnswerHasExactlyTheMacsOfEveryStep() {
    long weights = 28L * (2 * 3072 * 3072 + 2 * 3072 * 1024 + 3 * 3072 * 8192) + 3072L * 128256;
    long perKey = 28L * 2 * 3072;
    long macs = 50 * (weights + 50 * perKey);
    for (long cached = 50; cached < 50 + 200; cached++) {
      macs += weights + (cached + 1) * perKey;
    }
    assertThat(
            Run.of(LLAMA, "--prompt-tokens", 50, "--output-tokens", 201)
                .json()
                .at("/total/macs")
                .longValue())
        .isEqualTo(2 * macs);
  }

  @Test
  void aMaskGrowsWithTheCacheAndAPlanServesMoreRequests() {
    Run run =
        Run.of(
            "estimate",
            ReferenceData.path("onnx/llama_tiny_gqa.onnx"),
            "--gpu",
            "l4",
            "--prompt-tokens",
            8,
            "--output-tokens",
            4,
            "--data-parallel-size",
            3,
            "--format",
            "json");
    assertThat(run.total("devices")).isEqualTo(3);
    assertThat(run.json().at("/serving/requests").intValue()).isEqualTo(3);
    assertThat(run.json().get("assumptions").toString())
        .contains("'total_sequence_length' for both together");
  }

  @Test
  void ratesApplyToAThousandSamples() {
    Run run =
        Run.of(
            "estimate",
            Run.fixture("resnet-101"),
            "--gpu",
            "t4",
            "--dim",
            "batch=4",
            "--price-per-kwh",
            0.25,
            "--co2-per-kwh",
            400,
            "--format",
            "json");
    JsonNode rates = run.json().get("per_1000_queries");
    double wattHours = run.total("energy_j") * 250 / 3600;
    assertThat(rates.get("energy_wh").doubleValue()).isCloseTo(wattHours, withinPercentage(1e-7));
    assertThat(rates.get("cost").doubleValue())
        .isCloseTo(wattHours * 0.00025, withinPercentage(1e-7));
    assertThat(rates.get("co2_g").doubleValue()).isCloseTo(wattHours * 0.4, withinPercentage(1e-7));
  }

  @Test
  void whatCannotBeServedSaysWhy() {
    Run.of(
            "estimate",
            Run.fixture("gpt2"),
            "--gpu",
            "t4",
            "--prompt-tokens",
            8,
            "--output-tokens",
            8)
        .isRefusedWith("gpt2.onnx", "KV cache");
    Run.of(LLAMA, "--prompt-tokens", 8).isRefusedWith("--output-tokens");
    Run.of(LLAMA, "--prompt-tokens", 8, "--output-tokens", 8, "--dim", "past=4")
        .isRefusedWith("Leave out --dim");
  }

  @Test
  void samplesAreSeededAndCentreOnTheEstimate() {
    List<Object> sampled =
        List.of(
            "estimate",
            Run.fixture("resnet-101"),
            "--gpu",
            "a10",
            "--samples",
            2000,
            "--format",
            "json");
    Run run = Run.of(sampled);
    assertThat(run.json().at("/samples/mean_j").doubleValue())
        .isCloseTo(run.total("expected_energy_j"), withinPercentage(3));
    assertThat(Run.of(sampled).out()).isEqualTo(run.out());
  }

  @Test
  void aMaskNamedByArithmeticOnUnknownNamesGrowsWithTheCache() {
    List<Object> qwen =
        List.of(
            "estimate",
            ReferenceData.path("onnx/qwen35_2b_f16.onnx"),
            "--gpu",
            "h100",
            "--format",
            "json");
    double joules = 0;
    for (int[] pass : new int[][] {{16, 0}, {1, 16}}) {
      joules +=
          Run.of(
                  qwen,
                  "--dim",
                  "sequence_len=" + pass[0],
                  "--dim",
                  "past_sequence_len=" + pass[1],
                  "--dim",
                  "past_seq_len+seq_len=" + (pass[0] + pass[1]))
              .total("energy_j");
    }
    assertThat(Run.of(qwen, "--prompt-tokens", 16, "--output-tokens", 2).total("energy_j"))
        .isCloseTo(joules, withinPercentage(1e-7));
  }

  @Test
  void aRequestUnderAPlanSaysWhatThePlanMeansForIt() {
    List<Object> request = List.of("--prompt-tokens", 16, "--output-tokens", 2);
    Run pipelined = Run.of(LLAMA, request, "--pipeline-parallel-size", 2);
    assertThat(pipelined.json().at("/plan/pipeline_parallel_size").intValue()).isEqualTo(2);
    assertThat(pipelined.out()).contains("fills and drains for every token");
    Run.of(LLAMA, request, "--context-parallel-size", 2).isRefusedWith("decoding step");
  }
}
