package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.passes.internal.engine.LoadedModel;
import io.joulegraph.testing.OnnxBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands on saved SameDiff graphs. This module has no ND4J on its class path. */
class SameDiffCommandsTest {
  private static final Path DIGITS =
      Path.of(System.getProperty("joulegraph.root"), "fixtures", "samediff", "digits.fb");

  @TempDir Path folder;

  @Test
  void theManualsCommandsEstimateAnnotateAndCheck() {
    Path annotated = folder.resolve("annotated.fb");

    Run estimate =
        Run.of("estimate", DIGITS, "--gpu", "h100", "--dim", "batch=64", "--output", annotated);
    Run check =
        Run.of("check", annotated, "--gpu", "h100", "--dim", "batch=64", "--max-energy", "50mJ");

    assertThat(estimate.status()).as(estimate.err()).isZero();
    assertThat(estimate.out()).contains("conv2d", "xw_plus_b").doesNotContain("Reshape");
    assertThat(check.status()).as(check.err()).isZero();
    assertThat(LoadedModel.read(annotated).model().metadata())
        .containsEntry("joulegraph.dimensions", "batch=64");
  }

  @Test
  void theKindOfFileIsToldByItsContent() throws IOException {
    Path sameDiff = Files.copy(DIGITS.resolveSibling("conv1d.fb"), folder.resolve("conv1d.onnx"));
    Path onnx =
        new OnnxBuilder()
            .input("x", 1, 2, 8)
            .weight("w", 4, 2, 3)
            .node("Conv", "x w", "y")
            .with("strides", List.of(2))
            .output("y")
            .write(folder.resolve("conv1d.fb"));

    for (Path file : List.of(sameDiff, onnx)) {
      // Three positions, four outputs, two channels and a kernel of three.
      assertThat(Run.of("estimate", file, "--gpu", "t4", "--format", "json").out())
          .containsPattern("\"macs\" ?: ?72\\b");
    }
  }

  @Test
  void aPointerOrADamagedFileGetsOneMessageAndNoOutput() throws IOException {
    Path pointer =
        Files.writeString(
            folder.resolve("pointer.fb"), "version https://git-lfs.github.com/spec/v1\n");
    Path cut =
        Files.write(folder.resolve("cut.fb"), Arrays.copyOf(Files.readAllBytes(DIGITS), 2000));
    Path output = folder.resolve("out.fb");

    Map.of(pointer, "is a Git LFS pointer, not a SameDiff graph", cut, "is truncated or damaged")
        .forEach(
            (file, message) -> {
              Run run = Run.of("estimate", file, "--gpu", "t4", "--output", output);
              assertThat(run.status()).isEqualTo(2);
              assertThat(run.err()).contains(file + " " + message).hasLineCount(1);
            });
    assertThat(output).doesNotExist();
  }
}
