package io.joulegraph.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.context.Regime;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CompositionTest {
  @TempDir Path folder;

  private Composition overlapped(Regime regime) throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("tasks.yaml"),
            """
        devices: [{name: gpu, static_w: 50}]
        tasks:
          - {name: compute, device: gpu, time_s: 2, dynamic_j: 30, dynamic_sd_j: 4}
          - {name: send, device: gpu, stream: network, time_s: 3, dynamic_j: 10}
        """);
    return Composition.of(file, regime, Optional.of("h100"));
  }

  @Test
  void overlapDrawsStaticPowerOnceAndRunsNarrowTheInterval() throws IOException {
    Composition composition = overlapped(Regime.NULL);

    JsonNode sixteen =
        new ObjectMapper().readTree(composition.report(Confidence.DEFAULT, 16).as(Format.JSON));

    assertThat(composition.schedule().energyJoules()).isEqualTo(50 * 3 + 30 + 10);
    assertThat(sixteen.at("/total/interval_j/1").doubleValue() - 190)
        .isCloseTo(1.96 * 4 / Math.sqrt(16), withinPercentage(0.01));
    assertThatThrownBy(() -> composition.report(Confidence.DEFAULT, 0))
        .isInstanceOf(BadInputException.class)
        .hasMessageStartingWith("runs must be at least 1");
  }

  @Test
  void aColdGpuLeaksLess() throws IOException {
    assertThat(overlapped(Regime.COLD).schedule().energyJoules()).isLessThan(190);
  }
}
