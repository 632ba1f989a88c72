package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.testing.OnnxBuilder;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CheckCommandTest {
  private static final List<Object> SETTINGS =
      List.of("--gpu", "h100", "--dtype", "bf16", "--dim", "batch=8", "--dim", "sequence=256");
  private static final Path GPT2 = Run.fixture("gpt2");
  private static final JsonNode TOTAL =
      Run.of("estimate", GPT2, SETTINGS, "--format", "json").json().get("total");
  private static final double LOW = TOTAL.at("/interval_j/0").doubleValue();
  private static final double HIGH = TOTAL.at("/interval_j/1").doubleValue();

  @TempDir Path folder;

  private static Run check(Object... options) {
    return Run.of("check", GPT2, SETTINGS, List.of(options));
  }

  @Test
  void theEndsOfTheIntervalDecide() {
    assertVerdict("pass", 0, "--max-energy", HIGH * 1.001 + "J");
    assertVerdict("undecided", 1, "--max-energy", HIGH * 0.999 + "J");
    assertVerdict("undecided", 0, "--max-energy", LOW * 1.001 + "J", "--allow-undecided");
    assertVerdict("fail", 1, "--max-energy", LOW * 0.999 + "J", "--allow-undecided");
    assertVerdict("fail", 1, "--max-energy", "1Wh", "--max-time", "1 ms");
    assertVerdict("pass", 0, "--max-power", "700W");
    assertVerdict("fail", 1, "--max-power", "150W");
  }

  @Test
  void aStoredBudgetKeepsItsBurst() {
    Path stored = folder.resolve("burst.onnx");
    List<Object> burst = List.of("--gpu", "t4", "--burst", "--format", "json");
    Run first = Run.of("check", layers(2), burst, "--max-energy", "1Wh", "--output", stored);
    assertThat(Run.of("check", stored, "--format", "json").total("time_s"))
        .isEqualTo(first.total("time_s"))
        .isLessThan(Run.of("estimate", stored, "--gpu", "t4", "--format", "json").total("time_s"));
  }

  private static void assertVerdict(String verdict, int status, Object... options) {
    Run run = check(Stream.concat(Stream.of(options), Stream.of("--format", "json")).toArray());
    assertThat(run.status()).as(run.err()).isEqualTo(status);
    assertThat(run.json().get("verdict").asText()).isEqualTo(verdict);
  }

  @Test
  void aFailureShowsWhereTheEnergyGoesAndWhatWouldRecoverIt() {
    assertThat(check("--max-energy", "1mJ").out())
        .contains("FAIL", "Costliest nodes", "--runtime fused", "--clock ", "not enough");
    assertThat(check("--max-energy=1mJ", "--data-parallel-size=2").out())
        .contains("--runtime fused", "--clock ");
  }

  @Test
  void eachLayerIsHeldByItself() {
    JsonNode checks =
        check("--max-layer-energy", "h.*=" + HIGH / 8 + "J", "--format", "json")
            .json()
            .get("checks");
    assertThat(checks.findValuesAsText("verdict")).hasSize(12).containsOnly("pass");
    assertVerdict("fail", 1, "--max-layer-energy", "h.3/mlp=1uJ");
    check("--max-layer-energy", "blocks.*=1J").isRefusedWith("blocks.*", "h.0");
  }

  @Test
  void aStoredBudgetBringsItsSettingsAndSurvivesAnnotatingAgain() {
    Path stored = folder.resolve("stored.onnx");
    assertThat(check("--max-energy", HIGH * 1.001 + "J", "--output", stored).status()).isZero();
    assertThat(Run.of("check", stored, "--format", "json").total("energy_j"))
        .isEqualTo(TOTAL.get("energy_j").doubleValue());
    assertThat(Run.of("estimate", stored, SETTINGS, "--output", stored).status()).isZero();
    assertThat(Run.of("check", stored).status()).isZero();
    assertThat(Run.of("check", stored, "--dim", "batch=16").status()).isEqualTo(1);
  }

  @Test
  void nothingIsWrittenWhenTheBudgetFails() {
    assertThat(check("--max-energy", "1mJ", "--output", folder.resolve("out.onnx")).status())
        .isEqualTo(1);
    assertThat(folder).isEmptyDirectory();
  }

  private Path layers(int count) {
    OnnxBuilder model = new OnnxBuilder().input("h0", 4096, 4096).weight("w", 4096, 4096);
    for (int layer = 0; layer < count; layer++) {
      model.node("MatMul", "h" + layer + " w", "h" + (layer + 1));
    }
    return model.output("h" + count).write(folder.resolve(count + ".onnx"));
  }

  @Test
  void aRegressionOfThreePercentIsCaughtThoughEachTotalIsFarLessSure() {
    List<Object> against =
        List.of("--gpu", "l4", "--baseline", layers(100), "--format", "json", "--max-increase");
    Run run = Run.of("check", layers(103), against, "2%");
    assertThat(run.total("model_sd_j") / run.total("energy_j")).isGreaterThan(0.03);
    assertThat(run.json().get("verdict").asText()).isEqualTo("fail");
    assertThat(run.json().at("/checks/0/value").doubleValue()).isCloseTo(0.03, within(1e-6));
    assertThat(Run.of("check", layers(103), against, "5%").status()).isZero();
    assertThat(Run.of("check", layers(100), against, "0%").status()).isZero();
  }

  private Path product(int rows, int columns) {
    return product(rows, 4096, columns);
  }

  private Path product(int rows, int inner, int columns) {
    return new OnnxBuilder()
        .input("x", rows, inner)
        .weight("w", inner, columns)
        .node("MatMul", "x w", "y")
        .output("y")
        .write(folder.resolve(rows + "x" + inner + "x" + columns + ".onnx"));
  }

  @Test
  void aRegressionFromLongerOrWiderTensorsDoesNotPass() {
    for (Path grown : List.of(product(8448, 8192), product(8192, 8448))) {
      Run run =
          Run.of(
              "check", grown, "--gpu=h100", "--max-increase=1%", "--baseline", product(8192, 8192));
      assertThat(run.status()).isEqualTo(1);
      assertThat(run.out()).contains("shapes differ from the baseline's");
    }
  }

  @Test
  void theExpectedGateJudgesSmallChangesOfShape() {
    List<Object> against =
        List.of(
            "--gpu=h100", "--max-increase=5%", "--format=json", "--baseline", product(8192, 8192));
    // 3,968 / 4,096 is 3.1% less work, and 4,336 / 4,096 is 5.9% more.
    Path shrank = product(8192, 3968, 8192);
    Path grew = product(8192, 4336, 8192);
    assertThat(Run.of("check", shrank, against).json().get("verdict").asText())
        .isEqualTo("undecided");
    assertThat(Run.of("check", grew, against, "--allow-undecided").status()).isZero();

    Run passes = Run.of("check", shrank, against, "--gate=expected");
    Run fails = Run.of("check", grew, against, "--gate=expected", "--allow-undecided");
    assertThat(List.of(passes.status(), fails.status())).containsExactly(0, 1);
    assertThat(passes.json().at("/checks/0/value").doubleValue()).isCloseTo(-0.031, within(0.007));
    assertThat(fails.json().at("/checks/0/value").doubleValue()).isCloseTo(0.058, within(0.007));
    assertThat(fails.json().get("verdict").asText()).isEqualTo("fail");
    assertThat(fails.err()).contains("--allow-undecided has no effect");
    // Exactly the limit passes, whatever the rounding.
    assertThat(
            Run.of(
                    "check",
                    layers(105),
                    "--gpu=l4",
                    "--baseline",
                    layers(100),
                    "--max-increase=5%",
                    "--gate=expected")
                .status())
        .isZero();
  }

  @Test
  void memoryIsHeldToASizeOrToTheGpus() {
    // The input, the weight and the result, in floats.
    long bytes = 4 * (1000 * 4096 + 4096 * 64 + 1000 * 64);
    Path small = product(1000, 64);
    assertThat(Run.of("check", small, "--gpu=t4", "--max-memory=" + bytes + "B").status()).isZero();
    Run over =
        Run.of(
            "check", small, "--gpu=t4", "--max-memory=" + (bytes - 1) + "B", "--allow-undecided");
    assertThat(over.status()).isEqualTo(1);
    assertThat(over.out()).contains("FAIL  memory").doesNotContain("recover energy");
    // The input alone is 34 GB.
    Path large = product(1 << 21, 64);
    assertThat(Run.of("check", large, "--gpu=t4", "--max-memory=gpu").status()).isEqualTo(1);
    assertThat(Run.of("check", large, "--gpu=h100", "--max-memory=gpu").status()).isZero();
    // The limit is for one GPU, however many there are.
    assertThat(
            Run.of("check", large, "--gpu=h100", "--max-memory=40GB", "--data-parallel-size=2")
                .status())
        .isZero();
    check("--max-memory=24").isRefusedWith("24GB", "gpu");
    check("--max-energy=1J", "--gate=mean").isRefusedWith("interval or expected");
  }

  @Test
  void aStoredBudgetKeepsItsGateAndItsMemoryLimit() {
    Path stored = folder.resolve("stored.onnx");
    assertThat(
            check(
                    "--max-energy",
                    HIGH * 0.999 + "J",
                    "--gate=expected",
                    "--max-memory=gpu",
                    "--output",
                    stored)
                .status())
        .isZero();
    assertThat(Run.of("estimate", stored, SETTINGS, "--output", stored).status()).isZero();
    Path fused = folder.resolve("fused.onnx");
    assertThat(Run.of("fuse", stored, SETTINGS, "--output", fused).status()).isZero();
    for (Path file : List.of(stored, fused)) {
      JsonNode result = Run.of("check", file, "--format=json").json();
      assertThat(List.of(result.get("gate").asText(), result.get("verdict").asText()))
          .containsExactly("expected", "pass");
      assertThat(result.at("/checks/1/limit").doubleValue()).isEqualTo(80.0 * (1 << 30));
    }
    assertThat(Run.of("check", stored, "--gate=interval").status()).isEqualTo(1);
  }

  @Test
  void theResultNamesThePlanAndALackOfMemory() {
    assertThat(check("--max-energy=1kJ", "--data-parallel-size=2").out())
        .contains("One iteration on 2 GPUs")
        .doesNotContain("does not fit");
    // The input alone is 34 GB.
    assertThat(Run.of("check", product(1 << 21, 64), "--gpu=t4", "--max-energy=1kWh").out())
        .contains("The budget is met.\nThe model does not fit");
  }

  @Test
  void aPartialEstimateNeverPasses() {
    Path model =
        new OnnxBuilder()
            .input("x", 4)
            .node("Mystery", "x", "y")
            .inDomain("acme")
            .output("y")
            .write(folder.resolve("odd.onnx"));
    assertThat(
            Run.of(
                    "check",
                    model,
                    "--gpu",
                    "t4",
                    "--max-energy",
                    "1kWh",
                    "--allow-undecided",
                    "--allow-partial")
                .status())
        .isEqualTo(3);
  }

  @Test
  void junitXmlHasACaseForEachLimit() throws Exception {
    Path xml = folder.resolve("budget.xml");
    check("--max-energy", "1mJ", "--max-time", "1h", "--junit", xml);
    var suite =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(xml.toFile())
            .getDocumentElement();
    assertThat(List.of(suite.getAttribute("tests"), suite.getAttribute("failures")))
        .containsExactly("3", "1");
    assertThat(
            ((org.w3c.dom.Element) suite.getElementsByTagName("failure").item(0).getParentNode())
                .getAttribute("name"))
        .isEqualTo("energy");
  }

  @Test
  void aCheckWithNothingToHoldIsRefused() {
    check().isRefusedWith("--max-energy");
    check("--max-increase", "5%").isRefusedWith("--baseline");
    check("--max-time", "40").isRefusedWith("40ms");
    Path model = layers(1);
    Run.of("check", model, "--gpu", "t4", "--max-energy", "1J", "--junit", model)
        .isRefusedWith("input");
  }
}
