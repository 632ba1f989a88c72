package io.joulegraph.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.testing.OnnxBuilder;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalDouble;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The ways to write a result from Java: reports, annotations and JUnit XML. */
class ReportTest {
  @TempDir Path folder;
  private JouleGraph model;

  @BeforeEach
  void load() {
    model =
        JouleGraph.load(
                new OnnxBuilder()
                    .input("x", "batch", 64)
                    .weight("w", 64, 32)
                    .node("MatMul", "x w", "dense")
                    .node("Relu", "dense", "y")
                    .output("y")
                    .write(folder.resolve("model.onnx")))
            .dim("batch", 4)
            .on("l4");
  }

  @ParameterizedTest
  @CsvSource({
    "TEXT, model.onnx on l4",
    "JSON, '\"macs\": 8192'",
    "CSV, 'dense,MatMul,'",
    "HTML, </html>",
    "TRACE, traceEvents"
  })
  void aFileHoldsWhatIsPrinted(Format format, String part) {
    Report report = model.estimate().report();
    Path file = folder.resolve("result");

    report.write(format, file);

    assertThat(file).content(UTF_8).contains(part).isEqualTo(report.as(format));
  }

  @Test
  void sectionsAreAddedToACopy() throws IOException {
    Estimate estimate = model.estimate();
    Report plain = estimate.report();

    Report full =
        plain.samples(50, 7).per1000Queries(OptionalDouble.of(0.2), OptionalDouble.empty());

    JsonNode result = new ObjectMapper().readTree(full.as(Format.JSON));
    assertThat(result.at("/samples/count").intValue()).isEqualTo(50);
    // 1,000 queries are 250 batches, and a kilowatt-hour is 3.6 MJ.
    assertThat(result.at("/per_1000_queries/cost").doubleValue())
        .isCloseTo(250 * estimate.energyJoules() / 3.6e6 * 0.2, withinPercentage(1e-7));
    assertThat(plain.as(Format.JSON)).doesNotContain("samples", "per_1000_queries");
    assertThat(full.notes(Format.JSON)).isEmpty();
    assertThat(full.notes(Format.CSV)).singleElement().asString().contains("no effect in CSV");
  }

  @Test
  void aBadRateAndAnOutputThatIsAnInputAreRefused() {
    Path input = folder.resolve("model.onnx");

    assertThatThrownBy(
            () ->
                model
                    .estimate()
                    .report()
                    .per1000Queries(OptionalDouble.of(-1), OptionalDouble.empty()))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("pricePerKwh");
    assertThatThrownBy(() -> Report.checkWritable(input, List.of(input)))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("it is an input");
  }

  @ParameterizedTest
  @EnumSource(names = {"HTML", "TRACE"})
  void aResultWithNoRunHasNoPageOrTrace(Format format) {
    assertThatThrownBy(() -> Report.ofGpus(Gpu.all()).as(format))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("gpus has no");
  }

  @Test
  void annotationsAddUpAndBringTheirBudgetAndSettingsBack() {
    Estimate estimate = model.estimate();
    AnnotatedModel annotated = Budget.NONE.maxEnergy("1nJ").check(estimate).annotated();
    Path file = folder.resolve("annotated.onnx");

    annotated.write(file);

    assertThat(annotated.onModel())
        .containsEntry("joulegraph.budget", "energy <= 1nJ")
        .containsEntry("joulegraph.dimensions", "batch=4");
    assertThat(annotated.onNodes()).containsOnlyKeys("dense", "y");
    assertThat(
            annotated.onNodes().values().stream()
                .mapToDouble(keys -> Double.parseDouble(keys.get("joulegraph.energy_j")))
                .sum())
        .isCloseTo(estimate.energyJoules(), withinPercentage(1e-6));
    assertThat(model.hasStoredBudget()).isFalse();
    Estimate again = JouleGraph.load(file).storedSettings().estimate();
    assertThat(again.macs()).isEqualTo(4 * 64 * 32);
    assertThat(Budget.NONE.check(again).verdict()).isEqualTo("fail");
  }

  @Test
  void junitHasACaseForEachLimit() {
    Path file = folder.resolve("junit.xml");

    Budget.NONE.maxEnergy("1nJ").maxTime("1h").check(model.estimate()).writeJunit(file);

    assertThat(file).content().contains("name=\"energy\"><failure", "name=\"time\"></testcase>");
  }
}
