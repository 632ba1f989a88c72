package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.onnx.internal.read.OnnxReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FuseCommandTest {
  private static final List<String> BERT =
      List.of(
          Run.fixture("bert-large").toString(),
          "--gpu=a100-sxm-80gb",
          "--dtype=bf16",
          "--dim=batch=8",
          "--dim=sequence=512");

  @Test
  void repeatsAreGroupedAndRankedAndTheFusedRuntimeUsesThem() {
    Run run = Run.of("fuse", BERT, "--format=json");
    Run given = Run.of("estimate", BERT, "--format=json");
    Run fused = Run.of("estimate", BERT, "--format=json", "--runtime=fused");
    JsonNode rows = run.json().required("alternatives");

    assertThat(rows.findValuesAsText("name"))
        .startsWith("all chosen fusions", "attention (24 times)");
    assertThat(rows.findValues("energy_j").stream().map(JsonNode::doubleValue).toList()).isSorted();
    assertThat(rows.get(0).get("energy_j").doubleValue()).isEqualTo(fused.total("energy_j"));
    assertThat(rows.get(0).get("saving_j").doubleValue())
        .isCloseTo(given.total("energy_j") - fused.total("energy_j"), within(1e-9));
    for (JsonNode row : rows) {
      JsonNode interval = row.get("saving_interval_j");
      boolean spansZero = interval.get(0).doubleValue() <= 0 && interval.get(1).doubleValue() >= 0;
      assertThat(row.get("verdict").asText().equals("undecided")).isEqualTo(spansZero);
    }
    assertThat(fused.total("macs")).isEqualTo(given.total("macs"));
    assertThat(fused.total("peak_memory_bytes")).isLessThan(given.total("peak_memory_bytes"));
    assertThat(fused.json().get("nodes").findValuesAsText("name"))
        .containsExactlyInAnyOrderElementsOf(given.json().get("nodes").findValuesAsText("name"));
  }

  @Test
  void thePrefillAndTheDecodeStepsCountEachPlaceOnce() {
    List<String> requests = List.of("--gpu=h100", "--prompt-tokens=16", "--output-tokens=2");
    Run run = Run.of("fuse", Run.fixture("llama-3.2-3b"), requests, "--format=json");

    // Each of the 28 layers has one attention, and rotates its queries and its keys.
    assertThat(run.json().required("alternatives").findValuesAsText("name"))
        .contains("attention (28 times)", "rotary embedding (56 times)");
  }

  @Test
  void aTimeLimitLeavesOutWhatIsSlower() {
    Run run = Run.of("fuse", BERT, "--format=json", "--max-time=1ms");
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.json().get("alternatives")).isEmpty();
    assertThat(run.json().get("too_slow")).isNotEmpty();
  }

  @Test
  void theWrittenModelCostsLessAsItStandsAndNoLessFusedAgain(@TempDir Path folder)
      throws IOException {
    Path file = Files.copy(Run.fixture("bert-large"), folder.resolve("bert é.onnx"));
    List<String> settings = BERT.subList(1, BERT.size());
    Run.of("check", file, settings, "--max-energy=100J", "--output", file);
    Run run = Run.of("fuse", file, settings, "--format=json", "--output", file);
    Run plain = Run.of("estimate", file, settings, "--format=json");
    Run fused = Run.of("estimate", file, settings, "--format=json", "--runtime=fused");

    assertThat(run.err()).contains("attention (24)", "from 20 to 23");
    assertThat(plain.total("macs")).isEqualTo(run.total("macs"));
    assertThat(plain.total("energy_j"))
        .isBetween(run.total("energy_j"), run.json().get("baseline").get("energy_j").doubleValue());
    assertThat(fused.total("energy_j")).isCloseTo(run.total("energy_j"), withinPercentage(1));
    assertThat(OnnxReader.read(file).metadata())
        .containsKeys("joulegraph.budget", "joulegraph.fusion_group.0")
        .doesNotContainKey("joulegraph.energy_j");
  }

  @Test
  void theEagerRuntimeIsTheBaselineWhereItIsAskedFor() {
    Run run = Run.of("fuse", BERT, "--runtime=eager", "--format=json");
    double eager = Run.of("estimate", BERT, "--runtime=eager", "--format=json").total("energy_j");

    assertThat(run.json().at("/baseline/energy_j").doubleValue()).isEqualTo(eager);
    assertThat(run.total("energy_j")).isLessThan(eager);
    assertThat(run.out()).contains("each fusion needs a kernel of your own");
  }
}
