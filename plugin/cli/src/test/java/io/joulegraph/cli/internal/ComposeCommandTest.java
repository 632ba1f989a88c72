package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ComposeCommandTest {
  private static final Path PIPELINE = ReferenceData.repository("fixtures/tasks/1f1b.yaml");
  private static final Path NOISY = ReferenceData.repository("fixtures/tasks/clock-changes.yaml");

  /** f1 and b1 set the makespan, and their durations have a covariance. */
  private static final double NOISE_SD =
      Math.sqrt(60 * 60 * (4e-8 + 25e-8 + 2 * 5e-8) + 0.05 * 0.05);

  @Test
  void theTextShowsTheTermOfEachDevice() {
    assertThat(Run.of("compose", PIPELINE).out())
        .contains(
            "Energy  2.14 kJ\n",
            "     gpu0 [F1.0 ; F2.0 ; idle(2 s) ; B1.0",
            "  || gpu1 [idle(1 s) ; F1.1");
  }

  @Test
  void nodesAndOverheadsAddUpInJsonAndCsv() {
    Map.of(PIPELINE, 2140.0, NOISY, 60 * 0.036 + 5.41)
        .forEach(
            (file, joules) -> {
              Run run = Run.of("compose", file, "--format", "json");
              assertThat(run.total("energy_j")).isCloseTo(joules, within(1e-9));
              double parts =
                  Stream.of("nodes", "overheads")
                      .flatMap(key -> run.json().get(key).findValues("energy_j").stream())
                      .mapToDouble(JsonNode::doubleValue)
                      .sum();
              assertThat(parts).isCloseTo(joules, within(1e-9));
              double rows =
                  Run.of("compose", file, "--format", "csv")
                      .out()
                      .lines()
                      .skip(1)
                      .mapToDouble(row -> Double.parseDouble(row.split(",")[2]))
                      .sum();
              assertThat(rows).isCloseTo(joules, within(1e-9));
            });
  }

  @Test
  void theIntervalFollowsItsOptions() {
    JsonNode interval =
        Run.of(
                "compose",
                NOISY,
                "--format",
                "json",
                "--confidence",
                0.75,
                "--chebyshev",
                "--runs",
                16)
            .json()
            .at("/total/interval_j");
    assertThat(interval.get(1).doubleValue() - interval.get(0).doubleValue())
        .isCloseTo(2 * 2 * NOISE_SD / 4, within(1e-9));
  }

  @Test
  void samplesAreSeeded() {
    List<Object> command = List.of("compose", NOISY, "--format", "json", "--samples", 20_000);
    Run run = Run.of(command);
    assertThat(run.json().at("/samples/sd_j").doubleValue())
        .isCloseTo(NOISE_SD, withinPercentage(2));
    assertThat(Run.of(command).out()).isEqualTo(run.out());
    assertThat(Run.of(command, "--seed", 2).json().at("/samples/mean_j"))
        .isNotEqualTo(run.json().at("/samples/mean_j"));
  }

  @Test
  void badInputIsRefusedBriefly(@TempDir Path folder) throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("bad.yaml"),
            Files.readString(PIPELINE).replace("after: [F1.0]", "after: [B1.0]"));
    Run.of("compose", file).isRefusedWith("bad.yaml, line", "cycle");
    Run.of("compose", folder.resolve("absent.yaml")).isRefusedWith("absent.yaml");
    Run.of("compose", PIPELINE, "--runs", 0).isRefusedWith("--runs");
    Run.of("compose", PIPELINE, "--samples", 0).isRefusedWith("samples");
  }
}
