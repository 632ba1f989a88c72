package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.api.Budget;
import io.joulegraph.api.Estimate;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.passes.internal.engine.LoadedModel;
import io.joulegraph.testing.OnnxBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A result that does not fit in memory says so first, and heads no ranking. */
class DoesNotFitTest {
  private static final String WARNING = "does not fit in memory: it needs 55.0 GB";

  @TempDir Path folder;
  private Path model;

  /** 125,000 x 110,000 floats are 55 GB. An L4 and an A10 have 24, and an H100 80. */
  @BeforeEach
  void writeModel() {
    model =
        new OnnxBuilder()
            .input("x", "batch", 125_000)
            .weight("w", 125_000, 110_000)
            .node("MatMul", "x w", "m")
            .node("Relu", "m", "y")
            .output("y")
            .write(folder.resolve("large.onnx"));
  }

  private Run run(String command, Object... options) {
    return Run.of(List.of(command.split(" ")), model, List.of(Run.words(options)));
  }

  private static String head(String text, int lines) {
    return text.lines().limit(lines).collect(Collectors.joining("\n"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "estimate",
        "estimate --data-parallel-size=2",
        "check --max-energy=1kWh",
        "compare --gpu=a10",
        "fuse",
        "reorder",
        "frontier",
        "kernels"
      })
  void everyCommandSaysSoFirstInEveryFormat(String command) throws IOException {
    Path page = folder.resolve("page.html");
    Path trace = folder.resolve("trace.json");
    assertThat(head(run(command, "--gpu=l4", "--report", page, "--trace", trace).out(), 2))
        .contains(WARNING);
    assertThat(Files.readString(page))
        .contains("id=\"result\">{\"format_version\":1,\"fits\":false,\"memory_warning\"");
    assertThat(Files.readString(trace)).startsWith("{\"format_version\":1,\"fits\":false");
    assertThat(head(run(command, "--gpu=l4", "--format=json").out(), 4))
        .contains("\"fits\": false", WARNING);

    Run csv = run(command, "--gpu=l4", "--format=csv");
    Run fitting = run(command.replace("a10", "a100"), "--gpu=h100", "--format=csv");
    assertThat(head(csv.out(), 1)).isEqualTo(head(fitting.out(), 1) + ",fits");
    assertThat(csv.out().lines().skip(1)).allMatch(row -> row.endsWith(",false"));
    assertThat(head(csv.err(), 1)).contains(WARNING);
    assertThat(fitting.err()).doesNotContain("fit");
  }

  @Test
  void soDoJunitTheAnnotationsAndJava() throws IOException {
    Path xml = folder.resolve("junit.xml");
    run("check --max-energy=1kWh --gpu=l4", "--junit", xml, "--output", model);
    assertThat(head(Files.readString(xml), 2)).contains("name=\"fits\" value=\"false\"", WARNING);
    assertThat(LoadedModel.read(model).model().metadata())
        .containsEntry("joulegraph.fits", "false");
    Estimate estimate = JouleGraph.load(model).on("l4").estimate();
    assertThat(estimate.toString()).startsWith("does not fit in memory");
    assertThat(head(Budget.NONE.check(estimate).toString(), 1)).contains(WARNING);
    assertThat(JouleGraph.load(model).on("l4").frontier().fits()).isFalse();
  }

  @Test
  void compareRecommendsWhatFitsHoweverCheapTheRestLook() {
    // In 16 bits the model is 27.5 GB. An A40 has 48.
    Path best = folder.resolve("best.onnx");
    List<String> gpus = List.of("--dtype=fp16", "--dim=batch=4096", "--gpu=a40", "--gpu=l4");
    Run run = run("compare", gpus, "--format=json", "--output", best);
    JsonNode alternatives = run.json().get("alternatives");
    assertThat(alternatives.findValuesAsText("gpu")).containsExactly("a40", "l4");
    assertThat(alternatives.at("/1/saving_j").doubleValue()).isPositive();
    assertThat(alternatives.at("/1/verdict").asText()).isEqualTo("undecided");
    assertThat(run.json().get("fits").booleanValue()).isTrue();
    assertThat(run.status()).isZero();
    assertThat(LoadedModel.read(best).model().metadata()).containsEntry("joulegraph.gpu", "a40");
    assertThat(run("compare", gpus).out())
        .startsWith("WARNING: large.onnx on l4 does not fit")
        .containsPattern("on l4 .* does not fit\n");
    assertThat(
            run("compare", gpus, "--format=csv")
                .out()
                .lines()
                .map(row -> row.replaceAll(".*,", "")))
        .containsExactly("fits", "true", "false");
  }

  @Test
  void whereNothingFitsNothingIsRecommended() {
    Path best = folder.resolve("best.onnx");
    Run run = run("compare --gpu=l4 --gpu=a10 --format=json", "--output", best);
    assertThat(run.status()).isEqualTo(1);
    assertThat(best).doesNotExist();
    assertThat(run.json().get("alternatives")).isEmpty();
    assertThat(run.json().get("too_large")).hasSize(2);
    assertThat(run.json().get("memory_warning").asText()).startsWith("Nothing fits.");
    run("place --gpu=l4 --gpus=2 --global-batch-size=2").isRefusedWith("nothing fits in memory");
  }

  @Test
  void aBaselineThatDoesNotFitIsNamedFirstToo() throws IOException {
    // Four replicas need 55 GB each, and four shards a quarter of that.
    Path plan = Files.writeString(folder.resolve("plan.yaml"), "data_parallel_size: 4");
    assertThat(head(run("place --gpu=l4 --gpus=4 --global-batch-size=4", "--plan", plan).out(), 2))
        .contains("The given plan " + WARNING);
    // A sample adds 4 x (125,000 + 110,000) bytes or so, and 100,000 of them 94 GB.
    JsonNode frontier =
        run("frontier --gpu=h100 --dim=batch=100000 --batch-sizes=1,2 --format=json").json();
    assertThat(frontier.get("fits").booleanValue()).isTrue();
    assertThat(frontier.get("memory_warning").asText())
        .startsWith("The batch as given does not fit");
    assertThat(head(run("frontier --gpu=h100 --dim=batch=1 --batch-sizes=100000").out(), 2))
        .contains("Even a batch of 100000 does not fit");
  }
}
