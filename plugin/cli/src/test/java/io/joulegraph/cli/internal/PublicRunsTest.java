package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calibration.internal.GpuResolver;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding;
import io.joulegraph.cost.calibration.internal.validate.ValidationResult;
import io.joulegraph.cost.measurement.internal.MeasurementCsv;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.measurement.internal.Measurements.WorkloadRun;
import io.joulegraph.cost.measurement.internal.RunConditions;
import io.joulegraph.passes.internal.engine.MeasuredModels;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The public whole-model runs: one clock sweep, or all 369 with -Djoulegraph.runs=all. */
class PublicRunsTest {
  private static final boolean ALL = "all".equals(System.getProperty("joulegraph.runs"));
  private static final GpuResolver NAMES = new GpuResolver(Optional.empty());
  private static List<WorkloadRun> runs;

  @BeforeAll
  static void read() throws IOException {
    StringBuilder csv =
        new StringBuilder(
            "gpu,model,dtype,runtime,dims,set_clock_mhz,mean_clock_mhz,temperature_c,time_ms,energy_j\n");
    Files.readAllLines(ReferenceData.path("data/whole-model/runs.csv")).stream()
        .skip(1)
        .filter(line -> ALL || line.startsWith("a100-pcie-40gb,gpt2,bf16,32,512,"))
        .map(line -> List.of(line.split(",", -1)))
        .forEach(
            cells -> {
              String dims =
                  "batch="
                      + cells.get(3)
                      + (cells.get(4).isEmpty() ? "" : " sequence=" + cells.get(4));
              csv.append(
                      String.join(
                          ",",
                          cells.get(0),
                          Run.fixture(cells.get(1)).toString(),
                          cells.get(2),
                          "eager",
                          dims))
                  .append(',')
                  .append(String.join(",", cells.subList(5, 10)))
                  .append('\n');
            });
    runs =
        NAMES
            .select(MeasurementCsv.parse(csv.toString(), Path.of("runs.csv")))
            .lowered(new MeasuredModels()::counted)
            .workloads();
  }

  private static List<ValidationFinding> deviations(List<WorkloadRun> rows) {
    Measurements all = new Measurements(List.of(), rows, List.of(), List.of(), List.of());
    return ValidationResult.of(all, NAMES::gpu, Optional.empty(), Confidence.DEFAULT).deviations();
  }

  @Test
  void theRunsAsPublishedRaiseNoAlarm() {
    assertThat(deviations(runs)).isEmpty();
  }

  private static double clock(WorkloadRun run) {
    return run.conditions().setClockMegahertz().orElseThrow();
  }

  /** Both clock columns are changed, so only the time and the energy can give it away. */
  private static WorkloadRun labelled(WorkloadRun run, double clock) {
    RunConditions old = run.conditions();
    OptionalDouble label = OptionalDouble.of(clock);
    return new WorkloadRun(
        run.place(),
        new RunConditions(
            old.gpu(),
            label,
            label,
            old.powerLimitWatts(),
            old.temperatureCelsius(),
            old.multiprocessors(),
            old.sustained(),
            "",
            "",
            "",
            old.context()),
        run.label(),
        run.workload(),
        run.reading());
  }

  @Test
  void aLabelThatIsOffByAQuarterIsCaughtWhereTheClockMatters() {
    Map<Object, List<WorkloadRun>> sweeps =
        runs.stream()
            .collect(
                Collectors.groupingBy(
                    run -> List.of(run.conditions().gpu(), run.workload()),
                    LinkedHashMap::new,
                    Collectors.toList()));
    Map<String, int[]> caught = new TreeMap<>();
    for (List<WorkloadRun> sweep :
        sweeps.values().stream().filter(each -> each.size() >= 11).toList()) {
      for (WorkloadRun run : sweep) {
        for (WorkloadRun other :
            sweep.stream().filter(each -> clock(each) != clock(run)).toList()) {
          List<WorkloadRun> changed = new ArrayList<>(sweep);
          changed.set(sweep.indexOf(run), labelled(run, clock(other)));
          double apart = Math.abs(Math.log(run.reading().seconds() / other.reading().seconds()));
          String key =
              apart > Math.log(1.25)
                  ? "over 25%"
                  : apart > Math.log(1.1) ? "10 to 25%" : "under 10%";
          int[] count = caught.computeIfAbsent(key, unused -> new int[2]);
          count[0] +=
              deviations(changed).stream().anyMatch(each -> each.place().equals(run.place()))
                  ? 1
                  : 0;
          count[1]++;
        }
      }
    }
    caught.forEach(
        (key, count) ->
            System.out.printf("times %s apart: %d of %d caught%n", key, count[0], count[1]));
    assertThat(caught.get("over 25%")[0]).isGreaterThan(caught.get("over 25%")[1] * 3 / 4);
  }
}
