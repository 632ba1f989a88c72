package io.joulegraph.cost.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TaskFileTest {
  private static final String HEAD =
      "devices:\n  - {name: gpu0, static_w: 60}\ntasks:\n  - {name: first, device: gpu0, time_s: 1, dynamic_j: 2}\n";

  @TempDir Path folder;

  private TaskFile read(String text) throws IOException {
    return TaskFile.read(Files.writeString(folder.resolve("tasks.yaml"), text));
  }

  @Test
  void theAttentionLayerIsThePapers() {
    Totals totals =
        TaskFile.read(ReferenceData.repository("fixtures/tasks/attention-layer.yaml"))
            .schedule()
            .totals();
    assertThat(totals.seconds()).isCloseTo(4.32e-3, within(1e-12));
    assertThat(totals.staticJoules()).isCloseTo(0.5184, within(1e-12));
    assertThat(totals.energyJoules()).isCloseTo(3.32, within(1e-12));
  }

  @Test
  void theFirstOptionIsTakenUnlessAnotherIsChosen() {
    TaskFile file = TaskFile.read(ReferenceData.repository("fixtures/tasks/clock-changes.yaml"));
    assertThat(file.schedule().totals().energyJoules())
        .isCloseTo(60 * 0.036 + 2 + 0.3 + 0.01 + 3.1, within(1e-9));
    Schedule fast = file.schedule(Map.of("b1", file.options().get("b1").get(1)));
    assertThat(fast.totals().energyJoules()).isCloseTo(60 * 0.030 + 2 + 0.3 + 4, within(1e-9));
  }

  @Test
  void jsonMayGiveTotalEnergyAndItsOwnStaticPower() throws IOException {
    Totals totals =
        read("""
        {"devices": [{"name": "g", "static_w": 60}],
         "tasks": [{"name": "a", "device": "g", "static_w": 70, "time_s": 2, "energy_j": 200, "delay_s": 1}]}
        """)
            .schedule()
            .totals();
    assertThat(totals.dynamicJoules()).isEqualTo(60);
    assertThat(totals.energyJoules()).isEqualTo(260);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
      name: b, device: gpu0, time_s: 1, dynamic_j: 2, after: [b]               | cycle
      name: b, device: gpu0, time_s: 1, dynamic_j: 2, after: [frist]           | Did you mean 'first'?
      name: b, device: gpu1, time_s: 1, dynamic_j: 2                           | unknown device 'gpu1'
      name: b, device: gpu0, time_s: 1, dynamc_j: 2                            | Did you mean 'dynamic_j'?
      name: b, device: gpu0, time_s: -1, dynamic_j: 2                          | zero or more
      name: b, device: gpu0, time_s: .inf, dynamic_j: 2                        | finite
      name: b, device: gpu0, time_s: 1, dynamic_j: .nan                        | finite
      name: b, device: gpu0, time_s: 1, dynamic_j: 2, time_sd_s: 1e200         | at most
      name: b, device: gpu0, time_s: 1                                         | either
      name: b, device: gpu0, time_s: 1, dynamic_j: 2, energy_j: 62             | not both
      name: b, device: gpu0, time_s: 1, energy_j: 59                           | static energy
      name: b, device: gpu0, options: []                                       | empty
      name: first, device: gpu0, time_s: 1, dynamic_j: 2                       | already on line 4
      name: b, device: gpu0, time_s: 1, dynamic_j: 2, stream: s, static_w: 70  | one static power
      """)
  void aBadTaskIsRefusedWithItsLine(String task, String message) {
    assertThatThrownBy(() -> read(HEAD + "  - {" + task + "}\n"))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("tasks.yaml, line 5: ")
        .hasMessageContaining(message);
  }

  @Test
  void aCycleThroughStreamOrderIsSpeltOut() {
    assertThatThrownBy(
            () ->
                read(
                    HEAD
                        + """
          - {name: b, device: gpu0, time_s: 1, dynamic_j: 2, after: c}
          - {name: c, device: gpu0, time_s: 1, dynamic_j: 2}
        """))
        .hasMessageContaining("line 5: the tasks form a cycle: 'b' waits for 'c' waits for 'b'");
  }

  @Test
  void aNewerFormatIsRefused() {
    assertThatThrownBy(() -> read("format_version: 2\n" + HEAD)).hasMessageContaining("Upgrade");
  }
}
