package io.joulegraph.cli.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.library.internal.LibraryReader;
import io.joulegraph.cost.library.internal.LibraryWriter;
import io.joulegraph.cost.measurement.internal.MeasurementCsv;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.measurement.internal.RunConditions;
import io.joulegraph.cost.measurement.internal.RunContext;
import io.joulegraph.cost.pricing.internal.gpu.GpuFileReader;
import io.joulegraph.cost.pricing.internal.gpu.GpuFileWriter;
import io.joulegraph.cost.schedule.TaskFile;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.LoadedModel;
import io.joulegraph.passes.internal.execute.context.ReferenceOrder;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.plan.PlanWriter;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files of the first release keep opening. If a test fails, mend the reader, never the sample. */
class FrozenFormatsTest {
  @TempDir Path folder;

  static Path sample(String name) {
    return ReferenceData.repository("fixtures/frozen/1/" + name);
  }

  @Test
  void anOnnxModelKeepsItsBudgetItsSettingsAndItsPlan() throws IOException {
    JsonNode result = checked("annotated.onnx");

    assertHolds(
        result,
        """
        {"settings": {"gpu": "h100-sxm", "clock_mhz": 1200, "power_limit_w": 500,
           "temperature_c": 40, "dtype": "bf16", "runtime": "eager", "dimensions": {"batch": 4}},
         "plan": {"mode": "training", "pipeline_parallel_size": 2, "micro_batches": 3,
           "stage_starts": ["/block.1/MatMul"]},
         "checks": [{"limit": 1000}, {"limit": 10}, {"limit": 5000},
           {"subject": "energy of block.0", "limit": 500}, {"subject": "energy of block.1"}]}
        """);
    // Each product has a gradient for its weight, and the second one for its input too.
    assertThat(result.at("/total/macs").longValue())
        .isEqualTo(3 * (2 * 4 * 8 * 16 + 3 * 4 * 16 * 4));
    assertThat(metadata(sample("annotated.onnx")))
        .containsEntry("joulegraph.energy_j", "0.05488042021");
  }

  @Test
  void anOnnxModelKeepsItsShapesValuesAndTripCounts() throws IOException {
    JsonNode result = checked("annotated-loops.onnx");

    assertHolds(result, "{\"settings\": {\"gpu\": \"a10\", \"context\": \"cold\"}}");
    assertThat(result.get("assumptions").toString()).contains("burst");
    assertThat(result.at("/total/macs").longValue()).isEqualTo((3 + 5) * 6 * 8 * 8);
  }

  @Test
  void anOnnxModelKeepsTheLengthsOfItsRequests() throws IOException {
    JsonNode result = checked("annotated-requests.onnx");

    assertHolds(
        result,
        """
      {"serving": {"requests": 2, "prompt_tokens": 16, "output_tokens": 3},
       "plan": {"tensor_parallel_size": 2}, "checks": [{"limit": 1000}]}
      """);
    // In each of two layers of width 256, a token meets 12 x 256² weights and every key and value.
    long keys = 16 * 16 + 17 + 18;
    assertThat(result.at("/total/macs").longValue())
        .isEqualTo(2 * 2 * (18 * 12 * 256 * 256 + keys * 2 * 256));
    assertThat(metadata(sample("annotated-requests.onnx")))
        .containsEntry("joulegraph.prompt_tokens", "16")
        .containsEntry("joulegraph.output_tokens", "3");
  }

  @Test
  void aSameDiffGraphKeepsItsBudget() throws IOException {
    JsonNode result = checked("annotated.fb");

    assertHolds(result, "{\"settings\": {\"gpu\": \"l4\"}, \"checks\": [{\"limit\": 1000}]}");
    // Three positions of a window of 3, from 2 channels to 4.
    assertThat(result.at("/total/macs").longValue()).isEqualTo(3 * 3 * 2 * 4);
    assertThat(metadata(sample("annotated.fb")))
        .containsEntry("joulegraph.energy_j", "0.0002754975067");
  }

  @Test
  void fusionGroupsSurviveAnnotatingAndCanBeWrittenAgain() {
    Path output = folder.resolve("out.onnx");

    Run annotated = Run.of("estimate", sample("fused.onnx"), "--gpu=h100", "--output", output);

    assertThat(annotated.status()).as(annotated.err()).isZero();
    assertThat(metadata(output)).containsEntry("joulegraph.fusion_group.0", "MatMul + Relu");
    assertThat(Run.of("fuse", output, "--gpu=h100", "--output", output).status()).isZero();
  }

  @Test
  void aReorderedModelKeepsItsFirstOrder() {
    LoadedModel read = LoadedModel.read(sample("reordered.onnx"));
    List<Operation> operations =
        new Engine().lower(EstimateRequest.of(read)).program().program().operations();

    assertThat(operations).map(Operation::name).containsExactly("a1", "a2", "b1", "b2");
    assertThat(operations.stream().sorted(ReferenceOrder.of(read.model())))
        .map(Operation::name)
        .containsExactly("a1", "b1", "a2", "b2");
  }

  @Test
  void aPlanKeepsEveryKey() {
    PlanSettings read = PlanSettings.read(sample("plan.yaml"));
    Path written = folder.resolve("plan.json");

    PlanWriter.write(read.plan(), read.microBatchSize().orElseThrow(), written);

    assertHolds(Trees.read(written), Trees.read(sample("plan.yaml")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"tasks.yaml", "frontier-point.json"})
  void aTaskFileAndAFrontiersPointKeepTheirCosts(String name) {
    Run run = Run.of("compose", sample(name), "--format=json");

    // Load, the transition, work, the delay and send, in turn.
    double seconds = 1 + 0.5 + 2 + 0.25 + 1;
    assertThat(run.total("time_s")).isEqualTo(seconds);
    assertThat(run.total("energy_j"))
        .isCloseTo(50 * (seconds - 2) + 10 + 1 + 150 + 2 * (20 * seconds + 4), within(1e-9));
    // A second of load holds 50 + 2 x 20 W, and one of work 60 + 2 x 20 W.
    double ofTime = Math.pow(90 * 0.03, 2) + Math.pow(100 * 0.04, 2) + 2 * 90 * 100 * 0.0006;
    assertThat(run.total("noise_sd_j"))
        .isCloseTo(Math.sqrt(ofTime + 0.4 * 0.4 + 0.3 * 0.3 - 2 * 0.05), within(1e-6));
  }

  @Test
  void aTaskFileKeepsItsOptionsItsContextsAndItsHardware() throws IOException {
    TaskFile file = TaskFile.read(sample("tasks.yaml"));

    assertThat(file.schedule(Map.of("work", file.options().get("work").get(1))).seconds())
        .isEqualTo(1 + 3 + 0.25 + 1);
    assertHolds(
        Run.of("compose", sample("tasks.yaml"), "--context=cold", "--format=json").json(),
        """
        {"context": {"temperature_c": [25]},
         "interactions": [{"kind": "directed", "from": ["load"], "to": "product", "deviation_j": -4},
           {"kind": "undirected", "from": ["send"], "to": "product"}]}
        """);
  }

  @Test
  void aDescribedGpuKeepsWhatItStates() throws IOException {
    assertHolds(
        Trees.parse(GpuFileWriter.text(GpuFileReader.read(sample("gpu-described.yaml")))),
        """
        {"id": "sample", "name": "Sample GPU", "architecture": "ampere", "chip": "ga102",
         "relatives": ["a10"],
         "datasheet": {"multiprocessors": {"value": 64}, "l2_mib": {"value": 8},
           "memory_gib": {"value": 16, "origin": "made up"}, "memory_gb_per_s": {"value": 500},
           "power_limit_w": {"value": 200}, "boost_clock_mhz": {"value": 1500},
           "fp32_tflops": {"value": 25}, "fp16_tflops": {"value": 100},
           "bf16_tflops": {"value": 100}, "fp8_tflops": {"value": 0}},
         "ready_power_w": {"points": [[1, 40]]},
         "voltage_v": {"points": [[900, 0.75], [1500, 1]], "measured": false},
         "parameters": {"launch_us": {"value": 3},
           "dram_efficiency": {"value": 0.8, "spread": 0.1, "origin": "made up"}}}
        """);
  }

  @Test
  void aFittedGpuKeepsEveryValue() throws IOException {
    assertHolds(
        Trees.parse(GpuFileWriter.text(GpuFileReader.read(sample("gpu-fitted.json")))),
        Trees.read(sample("gpu-fitted.json")));
  }

  @Test
  void aSignatureLibraryKeepsEveryValue() throws IOException {
    assertHolds(
        Trees.parse(LibraryWriter.text(LibraryReader.read(sample("signatures.json")))),
        Trees.read(sample("signatures.json")));
  }

  @Test
  void aMeasurementFileKeepsEveryColumn() {
    Measurements read = MeasurementCsv.read(List.of(sample("measurements.csv")));

    assertThat(read.warnings()).isEmpty();
    assertThat(read.rows()).hasSize(4);
    assertThat(read.readyPower().get(0).watts()).isEqualTo(40);
    assertThat(read.readyPower().get(0).volts()).hasValueCloseTo(0.85, within(1e-12));
    assertReads(read.kernels().get(0), 0.5e-3, 0.5e-3 * 150);
    assertThat(read.kernels().get(0).element())
        .isEqualTo(MatrixProduct.of(1, 4096, 2048, 1024, Precision.BF16));
    RunConditions conditions = read.kernels().get(0).conditions();
    assertThat(conditions)
        .extracting(
            RunConditions::gpu,
            RunConditions::setClockMegahertz,
            RunConditions::meanClockMegahertz,
            RunConditions::powerLimitWatts,
            RunConditions::temperatureCelsius,
            RunConditions::multiprocessors,
            RunConditions::sustained,
            RunConditions::implementation,
            RunConditions::method,
            RunConditions::hardware)
        .containsExactly(
            "sample",
            OptionalDouble.of(1200),
            OptionalDouble.of(1190),
            OptionalDouble.of(180),
            OptionalDouble.of(55),
            OptionalInt.of(32),
            false,
            "cublas",
            "nvml 5 s",
            "driver 1");
    RunContext around = conditions.context();
    assertThat(around.cache()).isEqualTo(RunContext.Cache.COLD);
    assertThat(around.after()).hasExactlyElementsOfTypes(RowReduction.class);
    assertThat(around.beside())
        .containsExactly(new Collective(Collective.Kind.ALL_REDUCE, 4, 1024, Link.BETWEEN_NODES));
    assertThat(around.overlap()).isEqualTo(0.25);
    assertReads(read.workloads().get(0), 40e-6, 3e-3);
    assertThat(read.workloads().get(0).workload().launches())
        .map(launches -> launches.element())
        .hasExactlyElementsOfTypes(
            Convolution.class, Attention.class, Streaming.class, PointToPoint.class);
    assertReads(read.models().get(0), 0.002, 0.125);
    assertThat(read.models().get(0).model())
        .isEqualTo(
            new Measurements.ModelSpec(
                sample("annotated.onnx"),
                Map.of("batch", 4L),
                Optional.of(Precision.BF16),
                "eager",
                "block.0"));
  }

  /** The second column is a pattern for what stands before the version's digit. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          annotated.onnx      | h.format_version..    | check NEW
          annotated.onnx      | h.format_version..    | estimate NEW --gpu=l4 --output OUT
          annotated.onnx      | h.format_version..    | fuse NEW --gpu=l4 --output OUT
          annotated.onnx      | ."format_version":.   | check NEW
          fused.onnx          | format_version..      | fuse NEW --gpu=l4 --output OUT
          reordered.onnx      | format_version..      | estimate NEW --gpu=l4 --context=steady
          annotated.fb        | , format_version.     | check NEW
          annotated.fb        | h.format_version.     | estimate NEW --gpu=l4 --output OUT
          plan.yaml           | format_version:.      | estimate MODEL --gpu=l4 --plan NEW
          tasks.yaml          | format_version:.      | compose NEW
          frontier-point.json | format_version":.     | frontier --tasks NEW
          gpu-described.yaml  | format_version:.      | estimate MODEL --gpu NEW
          gpu-fitted.json     | format_version":.     | estimate MODEL --gpu NEW
          signatures.json     | format_version":.     | estimate MODEL --gpu=l4 --signatures NEW
          measurements.csv    | (?m)^                 | calibrate NEW --output OUT
          measurements.csv    | (?m)^                 | validate NEW
          """)
  void aNewerVersionIsRefused(String name, String before, String command) throws IOException {
    String bytes = Files.readString(sample(name), ISO_8859_1);
    // A later text format may well have a key that this release does not know.
    String newer = bytes.replaceAll("(" + before + ")1", "$12").replace("static_w", "future_w");
    Map<String, Object> files =
        Map.of(
            "NEW", Files.writeString(folder.resolve(name), newer, ISO_8859_1),
            "MODEL", sample("fused.onnx"),
            "OUT", folder.resolve("out"));

    Run.of(Arrays.stream(command.split(" +")).map(word -> files.getOrDefault(word, word)).toList())
        .isRefusedWith(name, "version 2", "Upgrade joulegraph");
    assertThat(folder.resolve("out")).doesNotExist();
  }

  private static JsonNode checked(String name) {
    Run run = Run.of("check", sample(name), "--format=json");
    assertThat(run.status()).as(run.err()).isZero();
    return run.json();
  }

  private static Map<String, String> metadata(Path file) {
    return LoadedModel.read(file).model().metadata();
  }

  private static void assertReads(Measurements.Run row, double seconds, double joules) {
    assertThat(row.reading().seconds()).isCloseTo(seconds, within(1e-15));
    assertThat(row.reading().joules()).hasValueCloseTo(joules, within(1e-15));
  }

  private static void assertHolds(JsonNode actual, String wanted) throws IOException {
    assertHolds(actual, Trees.parse(wanted));
  }

  /** Each value that is wanted stands at the same place; a later release may add others. */
  private static void assertHolds(JsonNode actual, JsonNode wanted) {
    Trees.parts(wanted)
        .forEach(
            (pointer, value) -> {
              if (value.isNumber() && !pointer.equals("/format_version")) {
                assertThat(actual.at(pointer).asDouble(Double.NaN))
                    .as(pointer)
                    .isCloseTo(value.doubleValue(), within(1e-12 * Math.abs(value.doubleValue())));
              } else if (value.isTextual() || value.isBoolean()) {
                assertThat((Object) actual.at(pointer)).as(pointer).isEqualTo(value);
              }
            });
  }
}
