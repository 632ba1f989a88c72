package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The files that --report and --trace write. What a browser makes of the page is tested in Python.
 */
class PageOptionsTest {
  @TempDir Path folder;

  private Path tasks() throws IOException {
    return Files.writeString(
        folder.resolve("tasks.yaml"),
        """
        devices: [{name: gpu0, static_w: 50}]
        tasks:
          - {name: work, device: gpu0, time_s: 2, dynamic_j: 200}
          - {name: sync, device: gpu0, stream: network, delay_s: 1, time_s: 2, dynamic_j: 40}
          - {name: last, device: gpu0, after: [sync], delay_s: 1, time_s: 1, dynamic_j: 10}
        """);
  }

  private static List<JsonNode> events(Path trace, String phase) throws IOException {
    List<JsonNode> events = new ArrayList<>();
    new ObjectMapper().readTree(trace.toFile()).required("traceEvents").forEach(events::add);
    return events.stream().filter(event -> event.path("ph").asText().equals(phase)).toList();
  }

  @Test
  void powerIsStaticOncePlusEachRunningTask() throws IOException {
    Path trace = folder.resolve("trace.json");
    Run.of("compose", tasks(), "--trace", trace);

    assertThat(events(trace, "C"))
        .extracting(event -> event.path("ts").asDouble())
        .containsExactly(0.0, 1e6, 2e6, 3e6, 4e6, 5e6);
    assertThat(events(trace, "C"))
        .extracting(event -> event.at("/args/W").asInt())
        .containsExactly(50 + 100, 50 + 100 + 20, 50 + 20, 50, 50 + 10, 0);
    assertThat(events(trace, "X"))
        .extracting(
            event ->
                event.path("name").asText()
                    + " "
                    + event.path("tid")
                    + " "
                    + event.path("ts").asInt()
                    + " "
                    + event.at("/args/energy_j").asInt())
        .containsExactly(
            "work 2 0 " + (200 + 50 + 25),
            "last 2 4000000 " + (10 + 50),
            "sync 3 1000000 " + (40 + 25 + 50));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--runtime eager",
        "--context steady",
        "--mode training --pipeline-parallel-size 2 --tensor-parallel-size 2 --data-parallel-size 2 --micro-batches 2 --nano-batches 2",
        "--pipeline-parallel-size 2 --micro-batches 200"
      })
  void thePowerCurvesEncloseTheEstimatedEnergy(String options) throws IOException {
    Path trace = folder.resolve("trace.json");
    Run run =
        Run.of(
            "estimate",
            Run.fixture("gpt2"),
            List.of("--gpu a40 --dim batch=2 --dim sequence=64 --format json".split(" ")),
            List.of(options.split(" ")),
            "--trace",
            trace);

    double energy = run.total("energy_j");
    List<JsonNode> steps = events(trace, "C");
    double joules = 0;
    for (int i = 1; i < steps.size(); i++) {
      // Each device's curve ends at zero, so the step back to the next one's start adds nothing.
      joules +=
          steps.get(i - 1).at("/args/W").asDouble()
              * (steps.get(i).path("ts").asDouble() - steps.get(i - 1).path("ts").asDouble())
              / 1e6;
    }
    assertThat(joules * run.json().at("/stages/0/devices").asInt(1))
        .isCloseTo(energy, within(1e-4 * energy));
  }

  @Test
  void theSameInputGivesTheSamePage() throws IOException {
    Run.of("compose", tasks(), "--report", folder.resolve("one.html"));
    Run.of("compose", tasks(), "--report", folder.resolve("other.html"));

    assertThat(folder.resolve("one.html"))
        .hasSameBinaryContentAs(folder.resolve("other.html"))
        .content(StandardCharsets.UTF_8)
        .contains("Permission to use, copy, modify");
  }

  @Test
  void neitherFileReplacesAnInputOrTheOther() throws IOException {
    Path tasks = tasks();
    Path link = Files.createSymbolicLink(folder.resolve("link"), tasks);
    Path page = folder.resolve("page");

    Run.of("compose", tasks, "--report", tasks).isRefusedWith("--report", "it is an input");
    Run.of("compose", tasks, "--trace", link).isRefusedWith("it is an input");
    Run.of("estimate", Run.fixture("gpt2"), "--gpu", "l4", "--plan", tasks, "--report", tasks)
        .isRefusedWith("--report", "it is an input");
    Run.of("compose", tasks, "--report", page, "--trace", page)
        .isRefusedWith("--report and --trace a file each");
    Run.of("compose", tasks, "--report", page.resolve("inside.html"))
        .isRefusedWith("there is no folder");
    assertThat(tasks).content().startsWith("devices");
    assertThat(page).doesNotExist();
  }
}
