package io.joulegraph.cost.internal.tradeoff;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.schedule.internal.file.TaskFileReader;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.StringJoiner;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The GPT-3 profiles of Perseus under 1F1B. The A40's have a step that is hard to round. */
class MeasuredPipelineTest {
  private static final int STAGES = 8;

  @ParameterizedTest
  @CsvSource({"a100-sxm-80gb, 83.64, 12", "a40, 70.38, 12", "a40, 70.38, 24"})
  void everyPointIsWithinHalfAPercentOfTheBound(
      String gpu, double idleWatts, int microBatches, @TempDir Path folder) throws IOException {
    List<String> rows =
        Files.readAllLines(ReferenceData.path("data/pipeline/gpt3-175b-" + gpu + ".csv"));
    StringJoiner devices = new StringJoiner(",");
    StringJoiner tasks = new StringJoiner(",");
    for (int stage = 0; stage < STAGES; stage++) {
      devices.add("{'name': 'g" + stage + "', 'static_w': " + idleWatts + "}");
      int ahead = STAGES - 1 - stage;
      for (int batch = 0; batch < microBatches + ahead; batch++) {
        if (batch < microBatches) {
          tasks.add(task(rows, "forward", batch, stage, stage - 1));
        }
        if (batch >= ahead) {
          tasks.add(task(rows, "backward", batch - ahead, stage, stage + 1));
        }
      }
    }
    String text = "{'devices': [" + devices + "], 'tasks': [" + tasks + "]}";
    Path file = Files.writeString(folder.resolve("tasks.json"), text.replace('\'', '"'));

    assertThat(
            TradeoffCurve.search(
                    TaskFileReader.read(file), FrontierGoal.DEFAULT, Deadline.unlimited())
                .points())
        .hasSizeGreaterThanOrEqualTo(100)
        .allSatisfy(
            point -> assertThat(point.joules() / point.boundJoules()).isBetween(1 - 1e-9, 1.005));
  }

  private static String task(List<String> rows, String pass, int batch, int stage, int source) {
    List<String> header = List.of(rows.get(0).split(",", -1));
    StringJoiner options = new StringJoiner(",");
    for (String row : rows) {
      List<String> cells = List.of(row.split(",", -1));
      if (cells.get(header.indexOf("stage")).equals(Integer.toString(stage))
          && cells.contains(pass)) {
        options.add(
            "{'time_s': "
                + cells.get(header.indexOf("time_s"))
                + ", 'energy_j': "
                + cells.get(header.indexOf("energy_j"))
                + "}");
      }
    }
    String name = "'" + pass + batch + ".";
    String after = source >= 0 && source < STAGES ? name + source + "'" : "";
    return "{'name': "
        + name
        + stage
        + "', 'device': 'g"
        + stage
        + "', 'after': ["
        + after
        + "], 'options': ["
        + options
        + "]}";
  }
}
