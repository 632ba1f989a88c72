package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ValidateCommandTest {
  private static final Path PLANTED =
      ReferenceData.repository("fixtures/measurements/planted-pair.csv");
  @TempDir Path folder;

  @Test
  void aDeviationExitsWithOneUntilItIsRecorded() {
    Path library = folder.resolve("signatures.json");
    Run first = Run.of("validate", PLANTED, "--output", library);
    assertThat(first.status()).isEqualTo(1);
    assertThat(first.out())
        .contains("1 deviation in 3 tested", "line 19", "Likely mechanism: cache");
    assertThat(Run.of("validate", PLANTED, "--signatures", library).status()).isZero();
    assertThat(Run.of("validate", PLANTED, "--format", "csv").out().lines()).hasSize(4);
  }

  @Test
  void theMeasurementsAreNeverOverwritten() throws IOException {
    Path copy = Files.copy(PLANTED, folder.resolve("runs.txt"));
    Run.of("validate", copy, "--output", copy).isRefusedWith("it is an input");
    assertThat(copy).hasSameBinaryContentAs(PLANTED);
  }

  @Test
  void aFileWithNothingToTestIsRefused() throws IOException {
    Path file =
        Files.writeString(folder.resolve("ready.csv"), "gpu,element,power_w\na100,ready,60\n");
    Run.of("validate", file).isRefusedWith("no run to validate");
  }

  /** The public runs of one model and shape on an A100, at each of its clocks. */
  private static List<String[]> sweep(String model, String batch, String sequence)
      throws IOException {
    return Files.readAllLines(ReferenceData.path("data/whole-model/runs.csv")).stream()
        .map(line -> line.split(",", -1))
        .filter(
            cells ->
                List.of(cells)
                    .subList(0, 5)
                    .equals(List.of("a100-pcie-40gb", model, "bf16", batch, sequence)))
        .toList();
  }

  private Run validate(List<String[]> runs) throws IOException {
    StringBuilder csv =
        new StringBuilder(
            "gpu,model,dtype,runtime,dims,set_clock_mhz,mean_clock_mhz,temperature_c,time_ms,energy_j\n");
    for (String[] cells : runs) {
      csv.append(
              String.join(
                  ",",
                  cells[0],
                  Run.fixture(cells[1]).toString(),
                  cells[2],
                  "eager",
                  "batch=" + cells[3] + " sequence=" + cells[4]))
          .append(',')
          .append(String.join(",", List.of(cells).subList(5, 10)))
          .append('\n');
    }
    return Run.of(
        "validate", Files.writeString(folder.resolve("runs.csv"), csv), "--format", "json");
  }

  @ParameterizedTest
  @CsvSource({
    "gpt2, 32, 512, 690, 1050, true",
    "bert-large, 8, 512, 1050, 780, true",
    "gpt2, 32, 512, 900, 1050, false"
  })
  void aRealRunWithTheWrongClockIsCaught(
      String model, String batch, String sequence, String real, String label, boolean bothColumns)
      throws IOException {
    List<String[]> runs = sweep(model, batch, sequence);
    assertThat(runs).hasSize(12);
    assertThat(validate(runs).status()).isZero();

    String[] wrong = runs.stream().filter(cells -> cells[5].equals(real)).findFirst().orElseThrow();
    wrong[5] = label;
    wrong[6] = bothColumns ? label : wrong[6];
    Run run = validate(runs);
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.json().required("deviations").intValue()).isEqualTo(1);
    JsonNode finding = run.json().findParent("fault");
    assertThat(finding.required("line").intValue()).isEqualTo(runs.indexOf(wrong) + 2);
    assertThat(finding.at("/fault/kind").asText()).isEqualTo("wrong_clock");
    assertThat(finding.at("/fault/clock_mhz").doubleValue())
        .isCloseTo(Double.parseDouble(real), withinPercentage(10));
  }
}
