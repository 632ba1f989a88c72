package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CalibrateCommandTest {
  private static final Path EXAMPLE = ReferenceData.repository("fixtures/measurements/made-up.csv");
  private static final List<String> AT_900 =
      List.of("--gpu", "a100-pcie-40gb", "--clock", "900", "--dtype", "bf16", "--format", "json");
  private static final List<String> GPT2 =
      List.of("--dim", "batch=8", "--dim", "sequence=512", "--runtime", "eager");

  @TempDir Path folder;

  private Path library() {
    Path library = folder.resolve("signatures.json");
    Run run = Run.of("calibrate", EXAMPLE, "--output", library);
    assertThat(run.out()).as(run.err()).contains("Wrote 6 signatures").doesNotContain("Left out");
    return library;
  }

  private Path csv(String text) throws IOException {
    return Files.writeString(
        folder.resolve("m.csv"),
        text.replace("GPT2", Run.fixture("gpt2").toAbsolutePath().toString()));
  }

  @Test
  void aMeasuredModelIsEstimatedAtItsMeasurement() {
    Run run = Run.of("estimate", Run.fixture("gpt2"), AT_900, GPT2, "--signatures", library());
    assertThat(run.total("energy_j")).isCloseTo(4.1, withinPercentage(1e-6));
    assertThat(run.total("time_s")).isCloseTo(29.5e-3, withinPercentage(1e-6));
    assertThat(run.total("model_sd_j")).isBetween(0.029 * 4.1, 0.04 * 4.1);
    assertThat(run.json().at("/sources/0/source").asText()).isEqualTo("measured");
    assertThat(run.json().at("/sources/0/share").doubleValue()).isCloseTo(1, within(1e-9));
  }

  @Test
  void rowsFasterThanMemoryAreLeftOutAndAWrongUnitIsQueried() throws IOException {
    // At 3352 GB/s, a cache of 8.6 GB takes 2.6 ms and images of 3.3 GB take 1 ms.
    Path file =
        csv(
            """
        gpu,element,time_ms
        h100,attention bf16 batch=64 heads=32 query_len=1 kv_len=8192 head_dim=128,2
        h100,conv bf16 batch=256 in_channels=256 out_channels=256 groups=256 positions=12544 window=9,0.8
        h100,gemm bf16 m=4096 n=4096 k=4096,250
        """);
    Run run = Run.of("calibrate", file, "--output", folder.resolve("out.json"), "--format", "json");
    assertThat(run.json().required("left_out").findValuesAsText("line")).containsExactly("2", "3");
    assertThat(run.out() + run.err()).contains("line 4: used, but");
  }

  @Test
  void aColdRowGoesIntoALibraryButNotIntoAFit() throws IOException {
    String row = "h100,gemm bf16 m=16 n=2048 k=2048,";
    Path file = csv("gpu,element,cache,time_us\n" + row + "warm,5\n" + row + "cold,8\n");
    List<Object> options = List.of("--output", folder.resolve("out.json"), "--format", "json");
    assertThat(Run.of("calibrate", file, options).json().required("left_out")).isEmpty();
    JsonNode leftOut = Run.of("calibrate", file, "--fit", options).json().required("left_out");
    assertThat(leftOut.findValuesAsText("line")).containsExactly("3");
    assertThat(leftOut.at("/0/reason").asText()).contains("cold cache");
  }

  @Test
  void oneMeasuredLayerStandsForAllItsLike() {
    JsonNode result =
        Run.of(
                "estimate",
                Run.fixture("bert-large"),
                AT_900,
                "--dim",
                "batch=32",
                "--dim",
                "sequence=128",
                "--signatures",
                library())
            .json();
    int layers = 0;
    for (JsonNode layer : result.required("layers")) {
      if (layer.required("name").asText().contains("layer.")) {
        assertThat(layer.required("energy_j").doubleValue())
            .isCloseTo(0.21, withinPercentage(1e-6));
        layers++;
      }
    }
    assertThat(layers).isEqualTo(24);
    assertThat(result.at("/sources/0/energy_j").doubleValue())
        .isCloseTo(24 * 0.21, withinPercentage(1e-6));
  }

  @Test
  void theFacadeTakesALibraryAndNeverCallsAnotherClockMeasured() {
    JouleGraph graph =
        JouleGraph.load(Run.fixture("gpt2"))
            .dim("batch", 8)
            .dim("sequence", 512)
            .dtype("bf16")
            .runtime("eager")
            .signatures(library())
            .on("a100-pcie-40gb");
    assertThat(
            graph
                .at(OperatingPoint.DEFAULT.withClockMhz(900))
                .estimate()
                .energyShare(Source.MEASURED))
        .isCloseTo(1, within(1e-9));
    assertThat(
            graph
                .at(OperatingPoint.DEFAULT.withClockMhz(1005))
                .estimate()
                .energyShare(Source.MEASURED))
        .isZero();
    assertThat(graph.on("t4").estimate().energyJoules())
        .isCloseTo(
            JouleGraph.load(Run.fixture("gpt2"))
                .dim("batch", 8)
                .dim("sequence", 512)
                .dtype("bf16")
                .runtime("eager")
                .on("t4")
                .estimate()
                .energyJoules(),
            withinPercentage(1e-6));
  }

  @Test
  void aFittedFileMovesTowardsTheMeasurement() throws IOException {
    double before = Run.of("estimate", Run.fixture("gpt2"), AT_900, GPT2).total("energy_j");
    double milliseconds =
        1e3 * Run.of("estimate", Run.fixture("gpt2"), AT_900, GPT2).total("time_s");
    String row =
        "a100-pcie-40gb,GPT2,batch=8 sequence=512,bf16,eager,900,"
            + milliseconds
            + ","
            + 1.15 * before
            + "\n";
    Path gpu = folder.resolve("gpu.json");
    Run run =
        Run.of(
            "calibrate",
            csv("gpu,model,dims,dtype,runtime,set_clock_mhz,time_ms,energy_j\n" + row.repeat(3)),
            "--fit",
            "--output",
            gpu);
    assertThat(run.status()).as(run.err()).isZero();
    double after =
        Run.of("estimate", Run.fixture("gpt2"), "--gpu", gpu, AT_900.subList(2, 8), GPT2)
            .total("energy_j");
    assertThat(after / before).isBetween(1.01, 1.16);
  }

  @Test
  void impossibleRowsAreReportedAndLeftOut() throws IOException {
    // 2 × 2048³ FLOP at 312 × 900 / 1410 TFLOP/s take 0.086 ms, and the GPU idles at over 40 W.
    String row = "a100-pcie-40gb,gemm bf16 m=2048 n=2048 k=2048,900,";
    Path file =
        csv(
            "gpu,element,set_clock_mhz,time_ms,power_w\n"
                + row
                + "0.07,150\n"
                + row
                + "0.12,150\n"
                + row
                + "0.12,15\n");
    JsonNode result =
        Run.of("calibrate", file, "--output", folder.resolve("out.json"), "--format", "json")
            .json();
    assertThat(result.required("left_out").findValuesAsText("line")).containsExactly("2", "4");
    assertThat(result.at("/left_out/0/reason").asText()).contains("faster than the peak");
    assertThat(result.at("/left_out/1/reason").asText()).contains("below the static power");
    assertThat(folder.resolve("out.json")).content().contains("\"runs\":1,");
  }

  @Test
  void badInputLosesNothing() throws IOException {
    Path out = Files.writeString(folder.resolve("out.json"), "old");
    Path file =
        csv("gpu,model,dims,runtime,scope,time_ms\nh100,GPT2,batch=1 sequence=8,graph,h.99,1\n");
    Run.of("calibrate", file, "--output", out)
        .isRefusedWith("m.csv, line 2", "no kernel in the scope 'h.99'");
    Run.of("calibrate", file, "--output", file).isRefusedWith("--output");
    Run.of("calibrate", file, "--output", out, "--gpu", "t4").isRefusedWith("no row is of t4");
    Run.of("calibrate", csv("gpu,element,power_w\nh1000,ready,50\n"), "--output", out)
        .isRefusedWith("line 2", "Unknown GPU");
    Run.of(
            "calibrate",
            csv("gpu,element,power_w\nh100,ready,90\nt4,ready,30\n"),
            "--fit",
            "--output",
            out)
        .isRefusedWith("Choose one with --gpu");
    Run.of("estimate", Run.fixture("gpt2"), AT_900, GPT2, "--signatures", file)
        .isRefusedWith("joulegraph calibrate");
    assertThat(out).hasContent("old");
  }
}
