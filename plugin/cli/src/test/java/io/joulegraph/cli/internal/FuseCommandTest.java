package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import org.junit.jupiter.api.Test;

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
  void aTimeLimitLeavesOutWhatIsSlower() {
    Run run = Run.of("fuse", BERT, "--format=json", "--max-time=1ms");
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.json().get("alternatives")).isEmpty();
    assertThat(run.json().get("too_slow")).isNotEmpty();
  }

  @Test
  void theEagerRuntimeIsNoBaseline() {
    Run.of("fuse", BERT, "--runtime=eager").isRefusedWith("graph runtime");
  }
}
