package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.passes.internal.engine.LoadedModel;
import io.joulegraph.passes.internal.pipeline.CompileOptions;
import io.joulegraph.passes.internal.pipeline.PassPipeline;
import io.joulegraph.passes.internal.transform.types.Dtype;
import io.joulegraph.testing.OnnxBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KernelsCommandTest {
  @TempDir Path folder;

  private Path twoLayers() {
    return new OnnxBuilder()
        .input("x", 256, 1024)
        .weight("w", 1024, 1024)
        .weight("v", 1024, 1024)
        .node("MatMul", "x w", "h")
        .node("Relu", "h", "r")
        .node("MatMul", "r v", "y")
        .output("y")
        .write(folder.resolve("two.onnx"));
  }

  @Test
  void equalKernelsAreOneRowAndTheMostUncertainComesFirst() {
    JsonNode kernels =
        Run.of("kernels", twoLayers(), "--gpu=h100", "--format=json").json().get("kernels");

    // 256 × 1024 values of four bytes.
    assertThat(kernels.findValuesAsText("element"))
        .containsExactly(
            "gemm fp32 m=256 n=1024 k=1024",
            "streaming values=262144 bytes_read=1048576 bytes_written=1048576");
    assertThat(kernels.findValuesAsText("launches")).containsExactly("2", "1");
    assertThat(
            kernels.get(0).get("variance_share").doubleValue()
                + kernels.get(1).get("variance_share").doubleValue())
        .isCloseTo(1, within(1e-9));
  }

  @ParameterizedTest
  @CsvSource({
    "bert-large, --dtype=bf16 --dim=sequence=128",
    "bert-large, --dtype=tf32 --dim=sequence=128 --runtime=eager",
    "gpt2, --dtype=fp16 --dim=sequence=64",
    "resnet-101, --dtype=fp16 --runtime=eager"
  })
  void everyModelLowersBackToItsElement(String fixture, String options) {
    JsonNode kernels =
        Run.of(
                "kernels",
                Run.fixture(fixture),
                "--gpu=h100",
                "--dim=batch=2",
                List.of(options.split(" ", -1)),
                "--output",
                folder,
                "--format=json")
            .json()
            .get("kernels");

    assertThat(kernels.size()).isGreaterThan(10);
    for (JsonNode kernel : kernels) {
      String element = kernel.get("element").asText();
      assertThat(kernel.has("file")).as(element).isTrue();
      Workload back =
          new PassPipeline(LoadedModel.read(folder.resolve(kernel.get("file").asText())).model())
              .lower(CompileOptions.DEFAULT.with(element.contains("tf32") ? Dtype.TF32 : Dtype.OWN))
              .program()
              .workload();
      assertThat(back.launches())
          .containsExactly(new Workload.Launches(ElementText.parse(element), 1));
    }
  }

  @Test
  void anElementThatOnnxCannotExpressIsListedWithTheReason() {
    Path output = folder.resolve("kernels");
    Run run = Run.of("kernels", twoLayers(), "--gpu=h100", "--dtype=fp8", "--output", output);

    assertThat(run.status()).isZero();
    assertThat(run.out())
        .contains("gemm fp8", "Without a model", "(MatMul): no single ONNX operator");
    assertThat(output)
        .isDirectoryContaining("glob:**streaming.onnx")
        .isDirectoryNotContaining("glob:**gemm.onnx");
  }

  @Test
  void measuringAnElementMovesItDownTheList() throws IOException {
    Path runs =
        Files.writeString(
            folder.resolve("runs.csv"),
            "gpu,element,time_us,power_w\n"
                + "h100,gemm fp32 m=256 n=1024 k=1024,25,400\n".repeat(3));
    Path library = folder.resolve("library.json");
    assertThat(Run.of("calibrate", runs, "--meter-error=0", "--output", library).status()).isZero();

    JsonNode kernels =
        Run.of("kernels", twoLayers(), "--gpu=h100", "--signatures", library, "--format=json")
            .json()
            .get("kernels");

    assertThat(kernels.get(1).get("source").asText()).isEqualTo("measured");
    assertThat(kernels.get(1).get("energy_j").doubleValue())
        .isCloseTo(2 * 25e-6 * 400, within(1e-9));
  }

  @Test
  void badUseIsRefusedAndTheInputIsKept() throws IOException {
    Path model = Files.move(twoLayers(), folder.resolve("001-gemm.onnx"));
    byte[] before = Files.readAllBytes(model);

    Run.of("kernels", model, "--gpu=h100", "--top=0").isRefusedWith("--top must be at least 1");
    Run.of("kernels", model, "--gpu=h100", "--output", model).isRefusedWith("it is a file");
    Run.of("kernels", model, "--gpu=h100", "--output", folder).isRefusedWith("it is an input");
    assertThat(model).hasBinaryContent(before);
  }

  @Test
  void aPlanListsItsShardsAndCollectives() {
    List<Object> command =
        List.of(
            "kernels", twoLayers(), "--gpu=h100", "--tensor-parallel-size=2", "--micro-batches=3");
    JsonNode kernels = Run.of(command, "--format=json", "--output", folder).json().get("kernels");

    assertThat(kernels.findValuesAsText("element"))
        .containsExactlyInAnyOrder(
            "gemm fp32 m=256 n=512 k=1024",
            "streaming values=131072 bytes_read=524288 bytes_written=524288",
            "gemm fp32 m=256 n=1024 k=512",
            "all_reduce ranks=2 bytes=1048576");
    // Three micro-batches on two GPUs.
    assertThat(kernels.findValuesAsText("launches")).containsOnly("6");
    assertThat(kernels.findValuesAsText("file")).hasSize(3);
    assertThat(kernels.findValues("variance_share").stream().mapToDouble(JsonNode::asDouble).sum())
        .isCloseTo(1, within(0.01));
    assertThat(Run.of(command, "--mode=training").out()).contains("gemm fp32 m=512 n=1024 k=256");
  }
}
