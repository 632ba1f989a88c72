package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.testing.OnnxBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EstimateCommandTest {
  private static final List<Object> BERT =
      List.of(
          "estimate",
          Run.fixture("bert-large"),
          "--gpu",
          "h100",
          "--dtype",
          "bf16",
          "--dim",
          "batch=8",
          "--dim",
          "sequence=512");

  @TempDir Path folder;

  private Path write(OnnxBuilder model) {
    return model.write(folder.resolve("model.onnx"));
  }

  private static OnnxBuilder linear() {
    return new OnnxBuilder()
        .input("x", "batch", 784)
        .weight("w", 784, 512)
        .node("MatMul", "x w", "y")
        .named("dense")
        .output("y");
  }

  private Run json(Path model, Object... more) {
    return Run.of("estimate", model, "--gpu", "h100", "--format", "json", List.of(more));
  }

  @Test
  void theMainJobFitsOneScreen() {
    Run run = Run.of(BERT);
    assertThat(run.status()).as(run.err()).isZero();
    assertThat(run.out())
        .contains(
            "Energy",
            "95% confidence",
            "Time",
            "static",
            "dynamic",
            "W mean",
            "By operator",
            "By layer",
            "encoder/layer.* (24 x ",
            "Costliest nodes",
            "Assumed");
    assertThat(run.out().lines())
        .hasSizeLessThanOrEqualTo(42)
        .allMatch(line -> line.length() <= 100);
  }

  @Test
  void bertHasTheMacsOfItsArchitecture() {
    long tokens = 8 * 512;
    long layer = tokens * 12 * 1024 * 1024 + 2 * tokens * 512 * 1024;
    assertThat(Run.of(BERT, "--format", "json").json().at("/total/macs").longValue())
        .isEqualTo(24 * layer + 8 * 1024 * 1024);
  }

  @ParameterizedTest
  @ValueSource(strings = {"graph", "eager"})
  void nodesAndOverheadsAddUpToTheTotal(String runtime) {
    Run run =
        Run.of(
            "estimate",
            Run.fixture("gpt2"),
            "--gpu",
            "a10",
            "--dim",
            "sequence=16",
            "--runtime",
            runtime,
            "--format",
            "json");
    JsonNode result = run.json();
    for (String key : List.of("energy_j", "time_s")) {
      double sum =
          Stream.of("nodes", "overheads")
              .flatMap(part -> result.get(part).valueStream())
              .mapToDouble(each -> each.get(key).doubleValue())
              .sum();
      assertThat(sum).isCloseTo(run.total(key), withinPercentage(1e-7));
    }
    assertThat(run.total("static_j") + run.total("dynamic_j"))
        .isCloseTo(run.total("energy_j"), withinPercentage(1e-7));
    assertThat(result.at("/total/interval_j/1").doubleValue())
        .isCloseTo(
            run.total("expected_energy_j")
                + 1.959964 * Math.hypot(run.total("noise_sd_j"), run.total("model_sd_j")),
            withinPercentage(1e-4));
  }

  @Test
  void macsAndFlopsKeepTheirOwnNamesAndAGuessedBatchIsStated() {
    Run run = json(write(linear()));
    assertThat(run.total("macs")).isEqualTo(401_408);
    assertThat(run.total("flops")).isEqualTo(802_816);
    assertThat(run.json().get("assumptions").toString()).contains("--dim batch=");
  }

  @Test
  void shapesAndDimensionsBindAlike() {
    Path model = write(linear());
    assertThat(json(model, "--shapes", "x:3x784").total("macs"))
        .isEqualTo(3 * 401_408)
        .isEqualTo(json(model, "--dim", "batch=3").total("macs"));
  }

  @Test
  void aScalarInputCanBeBound() {
    Path model =
        write(
            new OnnxBuilder()
                .input("x", 100)
                .input(ai.onnx.proto.OnnxMl.TensorProto.DataType.INT64, "k", 1)
                .node("TopK", "x k", "y i")
                .output("y"));
    assertThat(json(model).status()).isEqualTo(3);
    assertThat(json(model, "--value", "k=7").json().at("/outputs/0/shape")).hasToString("[7]");
  }

  @Test
  void anUnknownOperatorMakesALowerBound() {
    Path model =
        write(
            linear()
                .node("Mystery", "y", "z")
                .inDomain("acme")
                .opset("acme", 1)
                .named("odd")
                .output("z"));
    Run run = json(model);
    assertThat(run.status()).isEqualTo(3);
    assertThat(run.json().get("partial").booleanValue()).isTrue();
    assertThat(run.json().get("unpriced").findValuesAsText("name")).containsExactly("odd");
    assertThat(json(model, "--allow-partial").status()).isZero();
    assertThat(Run.of("estimate", model, "--gpu", "t4").out())
        .contains("at least", "lower bound", "odd (Mystery)");
    assertThat(Run.of("estimate", model, "--gpu", "t4", "--format", "csv").out().lines())
        .hasSize(3)
        .last()
        .asString()
        .startsWith("odd,Mystery,,,,unpriced,");
  }

  @Test
  void aModelThatDoesNotFitSaysSo() {
    assertThat(
            Run.of(
                    "estimate",
                    Run.fixture("opt-1.3b"),
                    "--gpu",
                    "t4",
                    "--dim",
                    "batch=64,sequence=2048")
                .out())
        .contains("does not fit");
  }

  @Test
  void annotatingTwiceChangesNothingMore() throws IOException {
    Path annotated = folder.resolve("annotated.onnx");
    Run run = json(write(linear()), "--output", annotated);
    byte[] once = Files.readAllBytes(annotated);
    assertThat(json(annotated, "--output", annotated).status()).isZero();
    assertThat(annotated).hasBinaryContent(once);
    ai.onnx.proto.OnnxMl.ModelProto model = ai.onnx.proto.OnnxMl.ModelProto.parseFrom(once);
    for (var entries :
        List.of(model.getMetadataPropsList(), model.getGraph().getNode(0).getMetadataPropsList())) {
      Map<String, String> keys =
          entries.stream()
              .collect(Collectors.toMap(entry -> entry.getKey(), entry -> entry.getValue()));
      assertThat(Double.parseDouble(keys.get("joulegraph.energy_j")))
          .isCloseTo(run.total("energy_j"), withinPercentage(1e-6));
      assertThat(Double.parseDouble(keys.get("joulegraph.time_s")))
          .isCloseTo(run.total("time_s"), withinPercentage(1e-6));
      assertThat(Double.parseDouble(keys.get("joulegraph.variance_j2")))
          .isCloseTo(
              Math.pow(run.total("noise_sd_j"), 2) + Math.pow(run.total("model_sd_j"), 2),
              withinPercentage(1e-6));
    }
  }

  @Test
  void brokenFilesAreRefused() throws IOException {
    byte[] whole = Files.readAllBytes(Run.fixture("gpt2"));
    json(Files.write(folder.resolve("a.onnx"), Arrays.copyOf(whole, whole.length / 2)))
        .isRefusedWith("a.onnx", "truncated");
    json(Files.write(folder.resolve("b.onnx"), new byte[0])).isRefusedWith("b.onnx", "empty");
    json(Files.writeString(folder.resolve("c.onnx"), "Dear colleague, the model is attached.\n"))
        .isRefusedWith("c.onnx", "ONNX");
    json(folder.resolve("d.onnx")).isRefusedWith("d.onnx");
  }

  @Test
  void brokenGraphsAreRefused() {
    json(write(
            new OnnxBuilder()
                .input("x", 4)
                .node("Add", "x b", "a")
                .node("Relu", "a", "b")
                .output("b")))
        .isRefusedWith("model.onnx", "cycle");
    json(write(linear()), "--shapes", "x:3x700").isRefusedWith("model.onnx", "dense", "700", "784");
  }

  @Test
  void badOptionsAreRefusedWithTheRemedy() {
    Path bert = Run.fixture("bert-large");
    json(bert).isRefusedWith("bert-large.onnx", "--dim sequence=");
    json(bert, "--dim", "sequence=many").isRefusedWith("--dim batch=8");
    json(bert, "--dim", "sequence=8", "--dtype", "int3").isRefusedWith("bf16");
    json(bert, "--dim", "sequence=8", "--confidence", "95").isRefusedWith("0.95");
    json(bert, "--dim", "sequence=500", "--dim", "batch=1000000000000")
        .isRefusedWith("bert-large.onnx");
    Run.of("estimate", bert, "--gpu", "h1000").isRefusedWith("h1000", "h100-sxm");
    Run.of("estimate", bert, "--dim", "sequence=8").isRefusedWith("--gpu");
  }

  @Test
  void gpusListsAllEleven() {
    assertThat(Run.of("gpus", "--format", "json").json().get("gpus").findValuesAsText("id"))
        .containsExactlyInAnyOrder(
            "a10",
            "a40",
            "a100-pcie-40gb",
            "a100-sxm-80gb",
            "h100-sxm",
            "h200-sxm",
            "b200",
            "l4",
            "l40s",
            "t4",
            "v100-sxm");
  }
}
