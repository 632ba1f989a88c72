package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.api.EnergyFrontier;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FrontierCommandTest {
  private static final Path CLOCKS = ReferenceData.repository("fixtures/tasks/clock-changes.yaml");
  private static final List<Object> GPT2 =
      List.of(
          Run.fixture("gpt2"),
          "--gpu",
          "a100-sxm-80gb",
          "--dtype",
          "bf16",
          "--dim",
          "sequence=128");

  @TempDir Path folder;

  private static void composesTheSame(JsonNode point, Path file) {
    Run composed = Run.of("compose", file, "--format", "json");
    long samples = point.path("samples").asLong(1);
    assertThat(composed.total("energy_j"))
        .isCloseTo(samples * point.get("energy_j").doubleValue(), withinPercentage(1e-8));
    assertThat(composed.total("time_s"))
        .isCloseTo(samples * point.get("time_s").doubleValue(), withinPercentage(1e-8));
  }

  @Test
  void aTaskFilePaysForItsTransition() {
    Path file = folder.resolve("chosen.yaml");
    JsonNode result =
        Run.of(
                "frontier",
                "--tasks",
                CLOCKS,
                "--max-time",
                "36ms",
                "--output",
                file,
                "--format",
                "json")
            .json();
    assertThat(result.get("points")).hasSize(2);
    assertThat(result.at("/points/0/energy_j").doubleValue())
        .isCloseTo(60 * 0.030 + 2 + 0.3 + 4, within(1e-12));
    assertThat(result.at("/chosen/energy_j").doubleValue())
        .isCloseTo(60 * 0.036 + 2 + 0.3 + 3.1 + 0.01, within(1e-12));
    assertThat(result.at("/chosen/choices/b1").asText()).isEqualTo("slow");
    composesTheSame(result.get("chosen"), file);
    assertThat(Run.of("compose", file, "--format", "json").json().at("/total/interval_j"))
        .isEqualTo(result.at("/chosen/interval_j"));
  }

  @Test
  void aLimitThatNothingMeetsWritesNothing() {
    Path file = folder.resolve("chosen.yaml");
    Run run = Run.of("frontier", "--tasks", CLOCKS, "--max-time", "29ms", "--output", file);
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("The fastest takes 30.000 ms");
    assertThat(file).doesNotExist();
  }

  @Test
  void aBudgetPicksTheFastestPointWithinIt() {
    assertThat(
            Run.of("frontier", "--tasks", CLOCKS, "--max-energy", "9J", "--format", "json")
                .json()
                .at("/chosen/choices/b1")
                .asText())
        .isEqualTo("fast");
  }

  @Test
  void aModelsPointIsTheEstimateAtItsSettings() {
    Path file = folder.resolve("chosen.json");
    JsonNode result =
        Run.of(
                "frontier",
                GPT2,
                "--batch-sizes",
                "1,16",
                "--max-time",
                "1s",
                "--output",
                file,
                "--format",
                "json")
            .json();
    JsonNode chosen = result.get("chosen");
    Run estimate =
        Run.of(
            "estimate",
            GPT2,
            "--format",
            "json",
            "--dim",
            "batch=" + chosen.at("/choices/batch").asText(),
            "--clock",
            chosen.at("/choices/clock_mhz").asText(),
            "--power-limit",
            chosen.at("/choices/power_limit_w").asText());
    assertThat(chosen.get("samples").asLong()).isEqualTo(16);
    assertThat(16 * chosen.get("energy_j").doubleValue())
        .isCloseTo(estimate.total("energy_j"), withinPercentage(1e-8));
    assertThat(16 * chosen.at("/interval_j/1").doubleValue())
        .isCloseTo(estimate.json().at("/total/interval_j/1").doubleValue(), withinPercentage(1e-8));
    composesTheSame(chosen, file);
  }

  @Test
  void theSettingsAsGivenSaveNothingAndClocksAboveTheThrottleAreNoPoints() {
    List<String> throttled = List.of("--gpu a40 --dim batch=8 --dim sequence=512".split(" "));
    JsonNode points =
        Run.of("frontier", Run.fixture("gpt2"), throttled, "--format", "json").json().get("points");

    assertThat(points.at("/0/choices/clock_mhz").asText()).isEqualTo("1740");
    assertThat(points.at("/0/saving_interval_j"))
        .extracting(JsonNode::asDouble)
        .containsExactly(0.0, 0.0);
    assertThat(points.at("/1/time_s").asDouble())
        .isGreaterThan(1.00001 * points.at("/0/time_s").asDouble());
  }

  @Test
  void aLeverThatIsNotNamedStaysAsGiven() {
    JsonNode result =
        Run.of("frontier", GPT2, "--dim", "batch=16", "--levers", "power-limit", "--format", "json")
            .json();
    assertThat(result.get("per_sample").asBoolean()).isFalse();
    assertThat(result.get("points").findValuesAsText("clock_mhz"))
        .hasSizeGreaterThan(1)
        .containsOnly("1410");
  }

  private static final List<Object> PLAN =
      List.of(
          "--dim",
          "batch=8",
          "--mode",
          "training",
          "--pipeline-parallel-size",
          2,
          "--tensor-parallel-size",
          2,
          "--data-parallel-size",
          2,
          "--micro-batches",
          3);

  @Test
  void slackSavesEnergyUnderAPlanAtNoCostInTime() {
    Run estimate = Run.of("estimate", GPT2, PLAN, "--format", "json");
    Path file = folder.resolve("chosen.json");
    JsonNode result =
        Run.of(
                "frontier",
                GPT2,
                PLAN,
                "--levers",
                "perseus",
                "--switch-time",
                "0.1ms",
                "--points",
                4,
                "--max-time",
                estimate.total("time_s") + "s",
                "--output",
                file,
                "--format",
                "json")
            .json();
    assertThat(result.at("/baseline/energy_j").doubleValue())
        .isCloseTo(estimate.total("energy_j"), withinPercentage(1e-8));
    assertThat(result.at("/chosen/energy_j").doubleValue())
        .isLessThan(0.995 * estimate.total("energy_j"));
    composesTheSame(result.get("chosen"), file);
    assertThat(Run.of("compose", file).out()).containsIgnoringCase("transition");
  }

  @Test
  void oneSettingThroughoutIsThePlansEstimate() {
    Path file = folder.resolve("chosen.json");
    JsonNode chosen =
        Run.of(
                "frontier",
                GPT2,
                PLAN,
                "--levers",
                "zeus",
                "--batch-sizes",
                8,
                "--max-time",
                "1s",
                "--output",
                file,
                "--format",
                "json")
            .json()
            .get("chosen");
    Run estimate =
        Run.of(
            "estimate",
            GPT2,
            PLAN,
            "--format",
            "json",
            "--power-limit",
            chosen.at("/choices/power_limit_w").asText());
    assertThat(8 * 3 * 2 * chosen.get("energy_j").doubleValue())
        .isCloseTo(estimate.total("energy_j"), withinPercentage(1e-8));
    composesTheSame(chosen, file);
  }

  private static final List<String> SHARDED = List.of("--dim=batch=32", "--tensor-parallel-size=2");

  private JsonNode cheapestSharded(String... options) {
    Path file = folder.resolve("chosen.json");
    List<Object> picking = List.of("--max-time=1s", "--format=json", "--output", file);
    JsonNode chosen =
        Run.of("frontier", GPT2, SHARDED, picking, List.of(options)).json().get("chosen");
    composesTheSame(chosen, file);
    return chosen;
  }

  private static double inHalves(String option) {
    return Run.of("estimate", GPT2, SHARDED, "--nano-batches=2", option, "--format=json")
        .total("energy_j");
  }

  @ParameterizedTest
  @CsvSource({"sms, communication_sms, 2 4 8 12 16 24 32", "launch, launch_after_kernels, 0 1 2 4"})
  void aLeverOfCommunicationFindsTheCheapestOfItsSettings(String lever, String key, String values) {
    String option = "--" + key.replace('_', '-') + "=";
    DoubleSummaryStatistics each =
        Stream.of(values.split(" "))
            .mapToDouble(value -> inHalves(option + value))
            .summaryStatistics();

    JsonNode chosen = cheapestSharded("--nano-batches=2", "--levers", lever);

    assertThat(each.getMin()).isLessThan(0.999 * each.getMax());
    assertThat(chosen.get("energy_j").doubleValue())
        .isCloseTo(each.getMin(), withinPercentage(1e-8))
        .isCloseTo(
            inHalves(option + chosen.at("/choices/" + key).asText()), withinPercentage(1e-8));
  }

  @Test
  void smsLaunchAndClockTogetherBeatEachKindAlone() {
    double together = cheapestSharded("--levers=kareus").get("energy_j").doubleValue();

    for (String fewer : List.of("clock", "sms,launch")) {
      assertThat(cheapestSharded("--levers", fewer).get("energy_j").doubleValue())
          .isGreaterThan(together);
    }
  }

  @Test
  void theBatchVariesUnderAFusedPlan() {
    List<String> plan = List.of("--runtime=fused", "--data-parallel-size=2", "--format=json");
    JsonNode points =
        Run.of("frontier", GPT2, plan, "--levers=batch", "--batch-sizes=4").json().get("points");

    assertThat(4 * 2 * points.at("/0/energy_j").doubleValue())
        .isCloseTo(
            Run.of("estimate", GPT2, plan, "--dim=batch=4").total("energy_j"),
            withinPercentage(1e-8));
  }

  @Test
  void theFacadeGivesTheSamePoints() {
    assertThat(EnergyFrontier.ofTasks(CLOCKS).cheapestWithin(0.033).orElseThrow().choices())
        .containsEntry("b1", "fast");
    EnergyFrontier frontier =
        JouleGraph.load(Run.fixture("gpt2"))
            .on("a100-sxm-80gb")
            .dtype("bf16")
            .dim("sequence", 128)
            .dim("batch", 16)
            .frontier("clock");
    assertThat(frontier.points().get(0).energyJoules())
        .isEqualTo(
            Run.of("estimate", GPT2, "--dim", "batch=16", "--format", "json").total("energy_j"));
  }

  @Test
  void noSavingExceedsTheWhole() {
    // A batch of 1024 of so small a model costs a few times one sample.
    Path digits = ReferenceData.repository("fixtures/samediff/digits.fb");
    assertThat(Run.of("frontier", digits, "--gpu=h100", "--levers=batch").out())
        .containsPattern("9\\d\\.\\d% to 9\\d\\.\\d%")
        .doesNotContainPattern("to 1\\d\\d\\.\\d%");
  }

  @Test
  void badUsageIsRefused() throws IOException {
    Path copy = Files.copy(CLOCKS, folder.resolve("tasks.yaml"));
    Run.of("frontier").isRefusedWith("MODEL or --tasks");
    Run.of("frontier", "--tasks", CLOCKS, "--gpu", "h100").isRefusedWith("--gpu is for a model");
    Run.of("frontier", "--tasks", CLOCKS, "--output", copy).isRefusedWith("--max-time");
    Run.of("frontier", "--tasks", copy, "--max-time", "1s", "--output", copy)
        .isRefusedWith("it is an input");
    Run.of("frontier", "--tasks", CLOCKS, "--time-limit", "soon").isRefusedWith("'soon'");
    Run.of("frontier", GPT2, "--levers", "fan").isRefusedWith("unknown lever", "power-limit");
    Run.of("frontier", GPT2, "--levers", "kareus").isRefusedWith("Add a plan");
    Run.of("frontier", GPT2, "--batch-sizes", "0").isRefusedWith("at least 1");
  }

  @Test
  void aSearchThatIsCutShortSaysSo() {
    Run run = Run.of("frontier", GPT2, "--time-limit", "0");
    assertThat(run.out()).contains("time limit ended the search", "No lower bound");
    assertThat(run.err()).isEmpty();
  }
}
