package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import io.joulegraph.api.Estimate;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.testing.OnnxBuilder;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PlanCommandTest {
  @TempDir Path folder;

  private static Run estimate(Path model, String options) {
    return Run.of(
        "estimate",
        model,
        "--gpu",
        "a100-sxm-80gb",
        "--format",
        "json",
        List.of(options.split(" ")));
  }

  private static Run gpt2(String options) {
    return estimate(
        Run.fixture("gpt2"), "--dtype bf16 --dim batch=2 --dim sequence=128 " + options);
  }

  /** The parameter counts are those that PyTorch gives for these architectures. */
  @ParameterizedTest
  @CsvSource({
    "gpt2, --dim sequence=64 --context-parallel-size 2, 12, 124439808",
    "opt-1.3b, --dim sequence=64 --context-parallel-size 2, 24, 1315758080",
    "llama-3.2-3b, --dim sequence=64 --dim past=0 --context-parallel-size 2, 28, 3212749824",
    "bert-large, --dim sequence=64, 24, 335141888",
    "resnet-101, --overlap, 35, 44549160"
  })
  void everyFixtureTrainsAndKeepsItsMacsWhenSplit(
      String model, String options, int layers, long parameters) {
    String common = "--dtype bf16 --dim batch=2 --mode training ";
    Run whole =
        estimate(Run.fixture(model), common + options.replace(" --context-parallel-size 2", ""));
    JsonNode stage = whole.json().at("/stages/0");
    assertThat(stage.get("layers").asInt()).isEqualTo(layers);
    assertThat(stage.at("/memory/gradient_bytes").asLong()).isEqualTo(2 * parameters);
    for (String runtime : List.of("eager", "fused")) {
      Run split =
          estimate(
              Run.fixture(model),
              common
                  + options
                  + " --tensor-parallel-size 2 --pipeline-parallel-size 2 --nano-batches 2 --runtime "
                  + runtime);
      assertThat(split.total("macs")).as(runtime).isEqualTo(whole.total("macs"));
      assertThat(split.out()).doesNotContain("does not pass through");
    }
  }

  @Test
  void reportsOnMixedStagesSayWhichGpusAndClocksTheyMean() {
    Object[] model = {
      Run.fixture("gpt2"),
      "--dim=sequence=16",
      "--plan=" + ReferenceData.repository("fixtures/plans/mixed-gpus.yaml")
    };

    assertThat(Run.of("kernels", List.of(model)).out())
        .contains("at 1095 to 1755 MHz", "Only the kernels on h100-sxm");
    assertThat(Run.of("frontier", List.of(model), "--levers=clock").out())
        .contains(" on h100-sxm+a100-sxm-80gb,")
        .doesNotContain("-0.0%");
  }

  @Test
  void theFusedAttentionOfOnnxRuntimeIsSplitByHeads() {
    Path model = ReferenceData.path("onnx/gpt2_tiny_fused_fp16.onnx");
    String sizes =
        "--dim batch_size=1 --dim seq_len=16 --dim past_seq_len=48 --dim total_seq_len=64";
    Run split = estimate(model, sizes + " --tensor-parallel-size 2 --context-parallel-size 2");
    assertThat(split.total("macs")).isEqualTo(estimate(model, sizes).total("macs"));
    // Five layers of keys and values for two of the four heads, of 8 each, in 16 bits.
    assertThat(split.json().at("/stages/0/memory/kv_cache_bytes").asLong())
        .isEqualTo(5 * 2 * 2 * 64 * 8 * 2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"graph", "eager", "fused"})
  void aPlanOfAllOnesEqualsNoPlan(String runtime) {
    Run without = gpt2("--runtime " + runtime);
    Run with = gpt2("--runtime " + runtime + " --tensor-parallel-size 1 --data-parallel-size 1");
    for (String key :
        List.of(
            "energy_j",
            "time_s",
            "expected_energy_j",
            "noise_sd_j",
            "model_sd_j",
            "bias_bound_j",
            "macs",
            "peak_power_w",
            "peak_memory_bytes",
            "devices")) {
      assertThat(with.total(key)).as(key).isCloseTo(without.total(key), withinPercentage(1e-6));
    }
  }

  @Test
  void noFusionSpansAnAllReduce() {

    Path model =
        new OnnxBuilder()
            .input("x", 1024, 1024)
            .weight("a", 1024, 1024)
            .weight("b", 1024, 1024)
            .node("MatMul", "x a", "u")
            .node("MatMul", "u b", "v")
            .node("Add", "v x", "y")
            .output("y", 1024, 1024)
            .write(folder.resolve("m.onnx"));
    assertThat(
            estimate(model, "--runtime fused --tensor-parallel-size 1")
                .json()
                .at("/nodes/2/source")
                .asText())
        .isEqualTo("free");
    assertThat(
            estimate(model, "--runtime fused --tensor-parallel-size 2")
                .json()
                .at("/nodes/2/energy_j")
                .asDouble())
        .isPositive();
  }

  @Test
  void optionsOverrideTheFileAndStagesHaveTheirOwnGpus() {
    JsonNode result =
        gpt2("--plan "
                + ReferenceData.repository("fixtures/plans/mixed-gpus.yaml")
                + " --micro-batches 2 --stage-layers 8,4")
            .json();
    assertThat(result.at("/plan/micro_batches").asInt()).isEqualTo(2);
    assertThat(result.get("stages").findValuesAsText("gpu"))
        .containsExactly("h100-sxm", "a100-sxm-80gb");
    assertThat(result.get("stages").findValuesAsText("layers")).containsExactly("8", "4");
    assertThat(result.at("/stages/1/clock_mhz").asDouble()).isEqualTo(1095);
    assertThat(result.at("/stages/0/power_limit_w").asDouble()).isEqualTo(500);
    assertThat(result.get("nodes").findValuesAsText("stage")).isSorted().contains("0", "1");
  }

  @Test
  void aPlanThatDoesNotFitSaysByHowMuch() {
    Run run =
        Run.of(
            "estimate",
            Run.fixture("opt-1.3b"),
            "--gpu",
            "t4",
            "--dim",
            "sequence=16",
            "--mode",
            "training");
    assertThat(run.status()).isZero();
    // Weights, gradients and two moments in fp32 are 21.1 GB before any activation.
    assertThat(run.out())
        .containsPattern("does not fit, by [3-5]\\.\\d+ GB")
        .contains("optimizer 10.5 GB");
  }

  @Test
  void anImpossibleOptionIsNamed() {
    gpt2("--tensor-parallel-size 8")
        .isRefusedWith("--tensor-parallel-size", "12 attention heads", "1, 2, 3, 4, 6, 12.");
    gpt2("--pipeline-parallel-size 16").isRefusedWith("--pipeline-parallel-size", "at most 12");
    gpt2("--micro-batches many").isRefusedWith("--micro-batches", "whole number");
  }

  @Test
  void aBudgetKeepsItsPlanAndNodesCarryTheirStage() {
    Path checked = folder.resolve("checked.onnx");
    Run first =
        Run.of(
            "check",
            layers().write(folder.resolve("m.onnx")),
            "--gpu",
            "h100",
            "--pipeline-parallel-size",
            2,
            "--micro-batches",
            4,
            "--max-energy",
            "1kJ",
            "--output",
            checked);
    assertThat(first.status()).as(first.err()).isZero();
    assertThat(Run.of("check", checked).out().replace("checked.onnx", "m.onnx"))
        .isEqualTo(first.out());
    assertThat(checked)
        .content(StandardCharsets.ISO_8859_1)
        .contains("joulegraph.stage", "\"micro_batches\": 4");
  }

  @Test
  void theFacadeTakesAFileAndKeys() {
    Estimate estimate =
        JouleGraph.load(layers().write(folder.resolve("m.onnx")))
            .plan(ReferenceData.repository("fixtures/plans/mixed-gpus.yaml"))
            .plan("data_parallel_size", 3)
            .estimate();
    assertThat(estimate.totals().devices()).isEqualTo(6);
    assertThat(estimate.fits()).isTrue();
    assertThat(estimate.schedule().orElseThrow().executions())
        .anyMatch(each -> each.task().name().equals("F8.1"));
  }

  @Test
  void aModelsOwnDeviceAnnotationsAreItsPlan() {
    Path model = annotated(8, 0, 1, 1);
    JsonNode result = estimate(model, "--micro-batches 4").json();
    assertThat(
            Stream.of(
                    "data_parallel_size",
                    "tensor_parallel_size",
                    "pipeline_parallel_size",
                    "micro_batches")
                .map(key -> result.get("plan").get(key).asInt()))
        .containsExactly(2, 2, 2, 4);
    assertThat(result.get("nodes").findValuesAsText("stage")).containsExactly("0", "1", "1");
    assertThat(estimate(model, "--dtype fp32").total("devices")).isEqualTo(8);
    assertThat(estimate(model, "--data-parallel-size 1").total("devices")).isEqualTo(1);
    estimate(annotated(8, 0, 1, 0), "--dtype fp32")
        .isRefusedWith("'mesh'", "is in stage 0 but runs after stage 1");
    estimate(annotated(6, 0, 1, 1), "--dtype fp32").isRefusedWith("'mesh'", "6 devices");
  }

  private static OnnxBuilder layers() {
    return new OnnxBuilder()
        .input("x", 8, 64)
        .weight("a", 64, 64)
        .weight("b", 64, 64)
        .weight("c", 64, 64)
        .node("MatMul", "x a", "u")
        .node("MatMul", "u b", "v")
        .node("MatMul", "v c", "y")
        .output("y", 8, 64);
  }

  /**
   * These protobuf classes are of IR 10, so the fields are given by their numbers in onnx.proto.
   */
  private Path annotated(long devices, long... stages) {
    UnknownFieldSet columns = fields(1, "a", 4, fields(1, 1L, 2, fields(3, 2L)));
    return layers()
        .edit(
            model -> {
              model.setIrVersion(11).setUnknownFields(fields(26, fields(1, "mesh", 2, devices)));
              for (int node = 0; node < stages.length; node++) {
                model
                    .getGraphBuilder()
                    .getNodeBuilder(node)
                    .setUnknownFields(
                        fields(
                            10,
                            node == 0
                                ? fields(1, "mesh", 2, columns, 3, stages[node])
                                : fields(1, "mesh", 3, stages[node])));
              }
            })
        .write(folder.resolve("annotated.onnx"));
  }

  private static UnknownFieldSet fields(Object... numbersAndValues) {
    UnknownFieldSet.Builder fields = UnknownFieldSet.newBuilder();
    for (int at = 0; at < numbersAndValues.length; at += 2) {
      int number = (Integer) numbersAndValues[at];
      Object value = numbersAndValues[at + 1];
      UnknownFieldSet.Field.Builder field = UnknownFieldSet.Field.newBuilder();
      fields.addField(
          number,
          (value instanceof Long integer
                  ? field.addVarint(integer)
                  : field.addLengthDelimited(
                      value instanceof UnknownFieldSet inner
                          ? inner.toByteString()
                          : ByteString.copyFromUtf8((String) value)))
              .build());
    }
    return fields.build();
  }

  @Test
  void theGpuThatIsNamedIsTheOneWhoseClockIsGiven() {
    JsonNode settings =
        gpt2("--pipeline-parallel-size 2 --stage-gpus h100,t4").json().get("settings");
    assertThat(settings.get("gpu").asText()).isEqualTo("h100-sxm");
    assertThat(settings.get("power_limit_w").asInt()).isEqualTo(700);
  }

  @Test
  void onlySizesThatSplitTheHeadsAreSuggested() {
    // Its projection is reshaped to [3, 1, 48]: queries, keys and values of one head.
    estimate(ReferenceData.path("onnx/vittrack.onnx"), "--tensor-parallel-size 2")
        .isRefusedWith("the 1 attention head at", "These sizes work: 1.");
  }

  @Test
  void workThatAContextGroupRepeatsIsNamed() {
    // The pooler reads the first token alone.
    assertThat(
            estimate(Run.fixture("bert-large"), "--dim sequence=64 --context-parallel-size 2")
                .out())
        .contains("pooler/dense/Gemm' cannot be split, so every context-parallel GPU repeats");
  }

  private Path library(String rows) throws IOException {
    Path csv =
        Files.writeString(
            folder.resolve("runs.csv"),
            "gpu,element,model,dims,dtype,runtime,time_ms,energy_j\n" + rows);
    Path library = folder.resolve("signatures.json");
    assertThat(Run.of("calibrate", csv, "--output", library).status()).isZero();
    return library;
  }

  @ParameterizedTest
  @ValueSource(strings = {"graph", "eager"})
  void aMeasuredModelIsUsedWhereverAPlanRunsItWhole(String runtime) throws IOException {
    String row = "a100-sxm-80gb,,%s,batch=2 sequence=128,bf16,%s,9,1.5\n";
    String options =
        "--runtime "
            + runtime
            + " --signatures "
            + library(row.formatted(Run.fixture("gpt2").toAbsolutePath(), runtime));
    Run replicas = gpt2(options + " --data-parallel-size 2 --micro-batches 3");
    assertThat(replicas.total("energy_j")).isCloseTo(2 * 3 * 1.5, withinPercentage(1e-6));
    assertThat(replicas.total("time_s")).isCloseTo(3 * 9e-3, withinPercentage(1e-6));
    assertThat(gpt2(options + " --tensor-parallel-size 2").out())
        .contains("occurs here as measured");
  }

  @Test
  void aMeasuredShardAndCollectiveAreUsedUnderAPlan() throws IOException {
    Path model =
        new OnnxBuilder()
            .input("x", 256, 1024)
            .weight("w", 1024, 1024)
            .weight("v", 1024, 1024)
            .node("MatMul", "x w", "h")
            .node("MatMul", "h v", "y")
            .output("y")
            .write(folder.resolve("two.onnx"));
    Path library =
        library(
            """
            a100-sxm-80gb,gemm fp32 m=256 n=512 k=1024,,,,,0.03,0.006
            a100-sxm-80gb,gemm fp32 m=256 n=1024 k=512,,,,,0.04,0.007
            a100-sxm-80gb,all_reduce ranks=2 bytes=1048576,,,,,0.05,0.008
            """);
    Run run = estimate(model, "--tensor-parallel-size 2 --signatures " + library);
    assertThat(run.total("energy_j"))
        .isCloseTo(2 * (0.006 + 0.007 + 0.008), withinPercentage(1e-6));
    assertThat(run.total("time_s")).isCloseTo(0.12e-3, withinPercentage(1e-6));
  }

  @Test
  void aFusedAttentionOverAContextStillReadsGroupedKeys() {
    String options =
        "--gpu h100 --dtype bf16 --runtime fused --dim sequence=1024 --dim past=0 --context-parallel-size 2 --format json";
    assertThat(Run.of("kernels", Run.fixture("llama-3.2-3b"), List.of(options.split(" "))).out())
        .contains("heads=24 kv_heads=8 query_len=512 kv_len=1024");
  }

  @Test
  void aScanIsSplitByHeadsAndItsInputsAreGatheredOnceOverAContext() {
    Path qwen = ReferenceData.path("onnx/qwen35_2b_f16.onnx");
    String options =
        "--gpu h100 --format json --dim sequence_len=256 --dim past_sequence_len=0 --dim past_seq_len+seq_len=256";
    Run tensor = Run.of("estimate", qwen, List.of(options.split(" ")), "--tensor-parallel-size=2");
    assertThat(tensor.total("macs"))
        .isEqualTo(Run.of("estimate", qwen, List.of(options.split(" "))).total("macs"));
    // No collective runs for each of the 256 tokens in each of 18 layers.
    for (String split : List.of("--tensor-parallel-size=2", "--context-parallel-size=2")) {
      assertThat(Run.of("kernels", qwen, List.of(options.split(" ")), split).json().get("kernels"))
          .filteredOn(kernel -> kernel.get("element").asText().startsWith("all_"))
          .isNotEmpty()
          .allMatch(kernel -> kernel.get("launches").asInt() < 18 * 256);
    }
  }
}
