package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.testing.ReferenceData;
import io.joulegraph.testing.SmallDecoder;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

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

  @TempDir Path folder;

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

  private List<Object> smallRequests(String command) {
    return List.of(
        command,
        SmallDecoder.write(folder.resolve("decoder.onnx")),
        "--gpu=h100",
        "--dtype=bf16",
        "--dim=batch=2",
        "--prompt-tokens=4",
        "--output-tokens=40",
        "--format=json");
  }

  @Test
  void requestsHaveStagesATraceAndSamplesLikeAnyResult() {
    Path trace = folder.resolve("trace.json");

    Run run =
        Run.of(
            smallRequests("estimate"),
            "--pipeline-parallel-size=2",
            "--tensor-parallel-size=2",
            "--trace",
            trace,
            "--samples=4000");

    double joules = run.total("energy_j");
    JsonNode stages = run.json().required("stages");
    assertThat(stages).hasSize(2);
    assertThat(stages.valueStream().mapToDouble(stage -> stage.get("energy_j").doubleValue()).sum())
        .isCloseTo(joules, withinPercentage(1e-7));
    assertThat(run.json().required("kinds").valueStream().mapToDouble(JsonNode::doubleValue).sum())
        .isCloseTo(joules, withinPercentage(1e-7));
    // In the last step, a GPU holds half the keys and values of one layer, for 43 tokens of 2
    // requests.
    assertThat(stages.at("/0/memory/kv_cache_bytes").longValue())
        .isEqualTo(2 * 2 * 43 * SmallDecoder.WIDTH / 2 * 2);
    assertThat(Traces.joules(Trees.read(trace))).isCloseTo(joules, withinPercentage(0.01));
    assertThat(run.json().at("/samples/mean_j").doubleValue())
        .isCloseTo(joules, withinPercentage(1));
    assertThat(run.json().at("/samples/sd_j").doubleValue())
        .isCloseTo(
            Math.hypot(run.total("model_sd_j"), run.total("noise_sd_j")), withinPercentage(5));
  }

  @Test
  void aBudgetForRequestsIsCheckedAgainAtTheStoredLengths() {
    Path annotated = folder.resolve("annotated.onnx");
    Run first = Run.of(smallRequests("check"), "--max-energy=1kJ", "--output", annotated);

    Run again = Run.of("check", annotated, "--format=json");

    assertThat(again.status()).as(again.err()).isZero();
    assertThat(again.total("energy_j")).isEqualTo(first.total("energy_j"));
    assertThat(again.total("macs"))
        .isEqualTo(
            2
                * (SmallDecoder.macs(4, 0)
                    + LongStream.range(4, 43).map(cached -> SmallDecoder.macs(1, cached)).sum()));
    assertThat(
            Run.of("check", annotated, "--prompt-tokens=8", "--output-tokens=1", "--format=json")
                .total("macs"))
        .isEqualTo(2 * SmallDecoder.macs(8, 0));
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
