package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.testing.OnnxBuilder;
import io.joulegraph.testing.ReferenceData;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The decoders have 22,020,096 MACs a token in their weights, and 4,096 for a query and a key. */
class OperatorSchemasCommandTest {
  private static Run estimate(Path file, String options) {
    return Run.of("estimate", file, List.of(("--gpu h100 --format json " + options).split(" ")));
  }

  private static long macs(String name, String options) {
    return (long)
        estimate(ReferenceData.repository("fixtures/cases/" + name + ".onnx"), options)
            .total("macs");
  }

  @Test
  void aDecoderReadsOnlyItsWindow() {
    assertThat(macs("gqa_window", "--dim batch=64 --dim seq=1 --dim past=32767 --dim total=32768"))
        .isEqualTo(64 * (22_020_096L + 128 * 4096));
  }

  @Test
  void aDecoderReadsOnlyTheValidPartOfItsBuffer() {
    assertThat(
            macs(
                "static_cache",
                "--dim batch=16 --dim seq=1 --value nonpad=128 --value write_index=127"))
        .isEqualTo(16 * (22_020_096L + 128 * 4096));
  }

  @Test
  void theResultNamesUnknownAttributesAndUnconvertedWeights(@TempDir Path folder) {
    Path model =
        new OnnxBuilder()
            .opset("", 23)
            .input("q", 1, 2, 4, 8)
            .weight("memory", 1, 2, 16, 8)
            .node("Attention", "q memory memory", "y")
            .with("top_k", 2)
            .output("y")
            .write(folder.resolve("model.onnx"));
    for (String runtime : List.of("graph", "fused")) {
      assertThat(
              estimate(model, "--dtype fp8 --runtime " + runtime)
                  .json()
                  .get("assumptions")
                  .toString())
          .contains("'top_k=2' is not known", "not converted to fp8", "'memory'");
    }
  }

  @Test
  void theWeightsThatAScanStepsThroughAreConverted(@TempDir Path folder) {
    OnnxBuilder body =
        new OnnxBuilder()
            .input("state", 16, 64)
            .input("matrix", 64, 64)
            .node("MatMul", "state matrix", "next")
            .output("next");
    Path model =
        new OnnxBuilder()
            .input("x", 16, 64)
            .weight("stack", 8, 64, 64)
            .node("Scan", "x stack", "y")
            .with("body", body)
            .with("num_scan_inputs", 1)
            .output("y")
            .write(folder.resolve("model.onnx"));
    assertThat(estimate(model, "--dtype fp8").json().get("assumptions").toString())
        .contains("fp8 matrix products")
        .doesNotContain("not converted");
  }
}
