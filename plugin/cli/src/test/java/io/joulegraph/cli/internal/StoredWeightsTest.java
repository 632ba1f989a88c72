package io.joulegraph.cli.internal;

import static io.joulegraph.testing.OnnxBuilder.tensor;
import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.testing.OnnxBuilder;
import io.joulegraph.testing.ReferenceData;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Weights count as they are stored, whether as initializers or as Constant nodes, and however
 * little of them is read.
 */
class StoredWeightsTest {
  @TempDir Path folder;

  private static JsonNode memory(Path model, Object... options) {
    Run run =
        Run.of(
            "estimate",
            model,
            "--gpu",
            "h100",
            "--format",
            "json",
            "--data-parallel-size",
            1,
            List.of(options));
    assertThat(run.out()).as(run.err()).isNotEmpty();
    return run.json().findValue("memory");
  }

  private static long weightBytes(Path model, Object... options) {
    return memory(model, options).required("weight_bytes").longValue();
  }

  /**
   * A table of 50 × 8, one of 512 × 8 of which four rows are read, two halves of 8 × 8, and a bias.
   */
  private Path spelt(boolean asConstants) {
    OnnxBuilder model =
        new OnnxBuilder().input(DataType.INT64, "ids", 2, 4).integers("from", 0).integers("to", 4);
    Map.of(
            "words",
            new long[] {50, 8},
            "positions",
            new long[] {512, 8},
            "left",
            new long[] {8, 8},
            "right",
            new long[] {8, 8},
            "bias",
            new long[] {16})
        .forEach(
            (name, sizes) -> {
              if (asConstants) {
                model
                    .node("Constant", "", name)
                    .with("value", tensor(DataType.FLOAT, name, sizes).build());
              } else {
                model.weight(name, sizes);
              }
            });
    return model
        .node("Gather", "words ids", "e")
        .node("Slice", "positions from to", "p")
        .node("Add", "e p", "x")
        .node("Concat", "left right", "w")
        .with("axis", 1)
        .node("MatMul", "x w", "h")
        .node("Add", "h bias", "y")
        .output("y")
        .write(folder.resolve("model.onnx"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void everyStoredValueIsHeldAndTrained(boolean asConstants) {
    long values = 50 * 8 + 512 * 8 + 2 * 8 * 8 + 16;
    assertThat(weightBytes(spelt(asConstants))).isEqualTo(4 * values);
    assertThat(weightBytes(spelt(asConstants), "--dtype", "bf16")).isEqualTo(2 * values);
    assertThat(
            memory(spelt(asConstants), "--mode", "training").required("gradient_bytes").longValue())
        .isEqualTo(4 * values);
  }

  @Test
  void blockScalesCountWithTheirWeightAndAreSplitWithIt() {
    Path model = ReferenceData.repository("fixtures/cases/int4_block_scales.onnx");
    long bytes = 1024 * 1024 / 2 + 1024 / 32 * 1024 * 2;
    assertThat(weightBytes(model)).isEqualTo(bytes);
    assertThat(weightBytes(model, "--tensor-parallel-size", 4)).isEqualTo(bytes / 4);
  }

  @Test
  void bertHasAsManyBytesOfWeightsAsOfGradients() {
    JsonNode memory =
        memory(
            ReferenceData.path("onnx/bert_toy.onnx"),
            "--dim",
            "batch=2",
            "--dim",
            "max_seq_len_in_batch=32",
            "--mode",
            "training");
    // The file's floating-point initializers, but for scalars, hold 56,414 values.
    assertThat(memory.required("weight_bytes").longValue()).isEqualTo(4 * 56_414);
    assertThat(memory.required("gradient_bytes").longValue()).isEqualTo(4 * 56_414);
  }

  @Test
  void theBranchThatDoesNotRunKeepsItsWeights() {
    OnnxBuilder small =
        new OnnxBuilder().weight("a", 8, 8).node("MatMul", "x a", "one").output("one");
    OnnxBuilder large =
        new OnnxBuilder()
            .node("Constant", "", "b")
            .with("value", tensor(DataType.FLOAT, "b", 8, 32).build())
            .weight("c", 32, 8)
            .node("MatMul", "x b", "wide")
            .node("MatMul", "wide c", "two")
            .output("two");
    Path model =
        new OnnxBuilder()
            .input("x", 1, 8)
            .input(DataType.BOOL, "flag", 1)
            .node("If", "flag", "y")
            .with("then_branch", small)
            .with("else_branch", large)
            .output("y")
            .write(folder.resolve("model.onnx"));
    for (String flag : List.of("flag=0", "flag=1")) {
      assertThat(weightBytes(model, "--value", flag, "--dtype", "fp16"))
          .isEqualTo(2 * (8 * 8 + 2 * 8 * 32));
    }
  }

  @Test
  void aLoopHoldsAllOfAStackOfWeights() {
    OnnxBuilder layer =
        new OnnxBuilder()
            .input("h", 1, 8)
            .input("w", 8, 8)
            .node("MatMul", "h w", "next")
            .output("next");
    Path model =
        new OnnxBuilder()
            .input("x", 1, 8)
            .weight("stack", 6, 8, 8)
            .node("Scan", "x stack", "y")
            .with("body", layer)
            .with("num_scan_inputs", 1)
            .output("y")
            .write(folder.resolve("model.onnx"));
    assertThat(weightBytes(model)).isEqualTo(6 * 8 * 8 * 4);
  }

  @Test
  void aMaskThatFollowsFromTheShapesIsNoWeight() {
    Path model =
        new OnnxBuilder()
            .input("x", "tokens", 8)
            .weight("w", 8, 8)
            .node("Shape", "x", "sizes")
            .node("ConstantOfShape", "sizes", "mask")
            .node("MatMul", "x w", "h")
            .node("Add", "h mask", "y")
            .output("y")
            .write(folder.resolve("model.onnx"));
    JsonNode memory = memory(model, "--dim", "tokens=100");
    assertThat(memory.required("weight_bytes").longValue()).isEqualTo(8 * 8 * 4);
    assertThat(memory.required("activation_bytes").longValue()).isEqualTo(4 * 100 * 8 * 4);
  }
}
