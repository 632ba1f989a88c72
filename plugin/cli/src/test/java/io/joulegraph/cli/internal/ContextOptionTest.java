package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.passes.internal.engine.MeasuredModels;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ContextOptionTest {
  private static final Path TASKS = ReferenceData.repository("fixtures/tasks/in-context.yaml");
  @TempDir Path folder;

  private static Run estimate(String model, String context, Object... more) {
    return Run.of(
        "estimate",
        Run.fixture(model),
        "--gpu",
        "a100-pcie-40gb",
        "--dtype",
        "bf16",
        "--format",
        "json",
        "--context",
        context,
        List.of(more));
  }

  private static Run gpt2(String context, int batch, Object... more) {
    return estimate(
        "gpt2",
        context,
        Stream.concat(
                Stream.of("--dim", "batch=" + batch, "--dim", "sequence=128"), Stream.of(more))
            .toArray());
  }

  @ParameterizedTest
  @CsvSource({"1, graph", "1, eager", "64, eager"})
  void aSustainedLoopIsNotCountedTwice(int batch, String runtime) {
    Run plain = gpt2("null", batch, "--runtime", runtime);
    Run steady = gpt2("steady", batch, "--runtime", runtime);
    for (String key : List.of("energy_j", "time_s", "model_sd_j", "noise_sd_j", "bias_bound_j")) {
      assertThat(steady.total(key)).as(key).isCloseTo(plain.total(key), withinPercentage(0.1));
    }
    assertThat(plain.json().has("context")).isFalse();
    assertThat(steady.json().at("/context/reduction_holds").booleanValue()).isTrue();
  }

  @Test
  void aColdRunLeaksAsAtAmbientAndItsNodesAddUp() {
    Run cold = gpt2("cold", 8, "--clock", 900);
    Run ambient = gpt2("null", 8, "--clock", 900, "--temperature", 30);
    assertThat(cold.total("static_j") / cold.total("time_s"))
        .isCloseTo(ambient.total("static_j") / ambient.total("time_s"), withinPercentage(0.1));
    double nodes = 0;
    for (JsonNode node : cold.json().required("nodes")) {
      nodes += node.required("energy_j").doubleValue();
    }
    assertThat(nodes).isCloseTo(cold.total("energy_j"), withinPercentage(1e-7));
    assertThat(cold.json().at("/context/violations/0/mechanism").asText()).isEqualTo("thermal");
  }

  @Test
  void aRestedPowerLimitMakesTheFirstRunQuicker() {
    assertThat(gpt2("cold", 32, "--power-limit", 150).total("time_s"))
        .isLessThan(0.98 * gpt2("steady", 32, "--power-limit", 150).total("time_s"));
  }

  @Test
  void pairsWorthMeasuringFollowTheTensors() {
    JsonNode pairs = gpt2("steady", 8).json().at("/context/worth_measuring");
    assertThat(pairs)
        .anySatisfy(
            pair -> {
              assertThat(pair.required("mechanism").asText()).isEqualTo("cache");
              assertThat(pair.required("composite_first").asText()).contains("/mlp/act/");
              assertThat(pair.required("composite_last").asText()).endsWith("/mlp/c_proj/Gemm");
            });
  }

  @Test
  void aTaskFileComposesAtItsMeasuredContextsEvenWithoutMechanisms() {
    Run run = Run.of("compose", TASKS, "--format", "json");
    double seconds = 0.0002 + 0.00001 + 0.0006 + 0.0003 + 0.000015;
    assertThat(run.total("energy_j"))
        .isCloseTo(60 * seconds + 0.05 + 0.0016 + 0.09 + 0.04 + 0.07 + 0.002, within(1e-12));
    assertThat(run.json().at("/interactions/0/from/0").asText()).isEqualTo("attend");
  }

  @Test
  void composeSaysWhatToMeasureAsOne() {
    assertThat(Run.of("compose", TASKS, "--context", "steady").out())
        .contains("Measure as one: copy | all_reduce", "Measure as one: project ; activate");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "gpu: a100-sxm-80gb|gpu: a1000|line 4",
        "gpu: a100-sxm-80gb|hardware: {cache_mb: 4}|cache_mib",
        "memory_bytes: 260.0e6|memory_bytes: -1|line 13",
        "after: attend,|after: atend,|attend",
        "after: attend,|beside: copy, overlap: 2,|from 0 to 1",
        "after: attend,||say where"
      })
  void badContextInATaskFileIsRefusedWithItsPlace(String old, String bad, String said)
      throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("tasks.yaml"),
            Files.readString(TASKS).replace(old, bad == null ? "" : bad));
    Run.of("compose", file).isRefusedWith("tasks.yaml", "line", said);
  }

  @Test
  void anUnknownContextIsRefused() {
    gpt2("warm", 1).isRefusedWith("null, cold or steady");
  }

  @Test
  void theFacadeTakesTheContextToo() {
    JouleGraph model =
        JouleGraph.load(Run.fixture("gpt2"))
            .dim("batch", 8)
            .dim("sequence", 128)
            .dtype("bf16")
            .context("cold")
            .on("a100-pcie-40gb");
    assertThat(model.estimate().energyJoules())
        .isCloseTo(gpt2("cold", 8).total("energy_j"), withinPercentage(1e-6));
  }

  @Test
  void sameDiffNodesAndFusedKernelsKeepTheirEnergyInALoop() {
    for (List<Object> model :
        List.<List<Object>>of(
            List.of(ReferenceData.repository("fixtures/samediff/conv1d.fb")),
            List.of(Run.fixture("gpt2"), "--dim", "sequence=128", "--runtime", "fused"))) {
      JsonNode plain =
          Run.of("estimate", model, "--gpu", "h100", "--format", "json").json().required("nodes");
      JsonNode steady =
          Run.of("estimate", model, "--gpu", "h100", "--format", "json", "--context", "steady")
              .json()
              .required("nodes");
      assertThat(steady).hasSameSizeAs(plain);
      for (int node = 0; node < plain.size(); node++) {
        assertThat(steady.get(node).required("energy_j").doubleValue())
            .isCloseTo(plain.get(node).required("energy_j").doubleValue(), withinPercentage(0.1));
      }
    }
  }

  @Test
  void aKernelMeasuredAfterItsPredecessorAddsNoBias() throws IOException {
    Measurements.ModelSpec model =
        new Measurements.ModelSpec(
            Run.fixture("gpt2"),
            Map.of("batch", 8L, "sequence", 128L),
            Optional.of(Precision.BF16),
            "graph",
            "h.0/mlp");
    List<String> kernels =
        new MeasuredModels()
            .inOrder(model).launches().stream()
                .map(each -> ElementText.format(each.element()))
                .toList();
    int last = kernels.size() - 1;
    List<Run> estimates = new ArrayList<>();
    for (String after : List.of("", kernels.get(last - 1))) {
      Path rows =
          Files.writeString(
              folder.resolve("rows.csv"),
              "gpu,element,after,time_us,energy_mj\n"
                  + String.join(",", "a100-pcie-40gb", kernels.get(last), after, "40", "7.9\n")
                  + String.join(",", "a100-pcie-40gb", kernels.get(last), after, "40", "8.1\n"));
      Path library = folder.resolve("library.json");
      assertThat(Run.of("calibrate", rows, "--output", library).status()).isZero();
      estimates.add(gpt2("null", 8, "--signatures", library));
    }
    // Each of the twelve layers sheds c·σ, with σ = 0.1·√2 mJ. A reading alone also corrects its
    // neighbours.
    assertThat(estimates.get(0).total("bias_bound_j") - estimates.get(1).total("bias_bound_j"))
        .isCloseTo(12 * 1.96 * Math.sqrt(2) * 1e-4, withinPercentage(25));
  }

  @Test
  void aRestedGpuPeaksAboveItsLimitAndItsMean() {
    for (Run run : List.of(gpt2("cold", 8), gpt2("null", 8, "--burst"))) {
      assertThat(run.total("mean_power_w")).isStrictlyBetween(250.0, run.total("peak_power_w"));
    }
    assertThat(
            Run.of(
                    "check",
                    Run.fixture("gpt2"),
                    List.of(
                        "--gpu a100-pcie-40gb --dtype bf16 --dim batch=8 --dim sequence=128 --context cold --max-power 260W"
                            .split(" ")))
                .status())
        .isEqualTo(1);
  }

  @Test
  void inALoopTheFirstTaskAddsBiasToo() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("two.yaml"),
            """
            devices: [{name: gpu, static_w: 50}]
            tasks:
              - {name: a, device: gpu, time_s: 2, dynamic_j: 30, time_sd_s: 0.1, dynamic_sd_j: 0.3}
              - {name: b, device: gpu, time_s: 2, dynamic_j: 30, time_sd_s: 0.1, dynamic_sd_j: 0.4}
            """);
    assertThat(
            Run.of("compose", file, "--context", "steady", "--format", "json")
                .total("bias_bound_j"))
        .isCloseTo(1.959964 * (Math.hypot(5, 0.3) + Math.hypot(5, 0.4)), within(1e-4));
  }

  @ParameterizedTest
  @CsvSource({"cold, 8", "cold, 64", "steady, 8"})
  void aPlanOfOnesMeetsItsContextAsNoPlanDoes(String context, int batch) {
    Run plain = gpt2(context, batch);
    Run planned = gpt2(context, batch, "--tensor-parallel-size", 1);
    for (String key : List.of("energy_j", "time_s")) {
      assertThat(planned.total(key)).as(key).isCloseTo(plain.total(key), withinPercentage(0.5));
    }
  }

  @Test
  void aColdPipelineLeaksAsAtAmbientAndItsPartsAddUp() {
    List<String> plan =
        List.of(
            "--clock 900 --mode training --pipeline-parallel-size 2 --data-parallel-size 2 --micro-batches 2"
                .split(" "));
    Run cold = gpt2("cold", 2, plan.toArray());
    Run ambient =
        gpt2("null", 2, Stream.concat(plan.stream(), Stream.of("--temperature", 30)).toArray());
    assertThat(cold.total("energy_j")).isCloseTo(ambient.total("energy_j"), withinPercentage(0.2));
    assertThat(gpt2("steady", 2, plan.toArray()).total("energy_j"))
        .isCloseTo(gpt2("null", 2, plan.toArray()).total("energy_j"), withinPercentage(0.1))
        .isGreaterThan(1.02 * cold.total("energy_j"));
    for (List<String> parts : List.of(List.of("nodes", "overheads"), List.of("stages"))) {
      assertThat(
              parts.stream()
                  .flatMap(key -> cold.json().required(key).valueStream())
                  .mapToDouble(part -> part.required("energy_j").doubleValue())
                  .sum())
          .isCloseTo(cold.total("energy_j"), withinPercentage(1e-7));
    }
  }

  @Test
  void aPlanOfTooManyKernelsIsRefusedInContext() {
    gpt2("cold", 1, "--micro-batches", 10_000).isRefusedWith("fewer micro_batches");
  }

  @Test
  void restDoesNotRaiseThePeakOfWorkBelowTheLimit() {
    List<String> command =
        List.of(
            "--gpu h100 --dtype bf16 --dim batch=8 --dim sequence=1024 --format json --pipeline-parallel-size 2 --micro-batches 4 --context steady"
                .split(" "));
    assertThat(Run.of("estimate", Run.fixture("gpt2"), command).total("peak_power_w"))
        .isLessThanOrEqualTo(2 * 700);
  }
}
