package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.testing.OnnxBuilder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WrittenFilesTest {
  private static final String TEXT = "micro_batches: 2\n";

  @TempDir Path folder;

  private Path model() {
    return new OnnxBuilder()
        .input("x", 8, 64)
        .weight("w", 64, 64)
        .node("MatMul", "x w", "y")
        .output("y")
        .write(folder.resolve("model.onnx"));
  }

  @Test
  void noResultReplacesAPlanAGpuFileOrALibrary() throws IOException {
    Path input = Files.writeString(folder.resolve("input.yaml"), TEXT);
    Path model = model();
    for (List<String> command :
        List.of(
            List.of("estimate", "--output"),
            List.of("check", "--output"),
            List.of("check", "--junit"),
            List.of("frontier", "--output"))) {
      for (String option : List.of("--plan", "--gpu", "--signatures")) {
        Run.of(command, input, model, option, input).isRefusedWith("it is an input");
      }
    }
    Run.of("fuse", model, "--gpu", input, "--output", input).isRefusedWith("it is an input");
    assertThat(input).hasContent(TEXT);
  }

  @Test
  void placeMayRenewItsPlan() throws IOException {
    Path plan = Files.writeString(folder.resolve("plan.yaml"), TEXT);
    List<String> size = List.of("--gpu=h100", "--gpus=1", "--global-batch-size=32");
    Run run = Run.of("place", model(), size, "--plan", plan, "--output", plan);
    assertThat(run.status()).as(run.err()).isZero();
    assertThat(plan).content().contains("micro_batches: 4");
  }

  @Test
  void twoResultsNeedTwoFiles() {
    Path both = folder.resolve("both");
    Run.of("check", model(), "--gpu=h100", "--max-energy=1J", "--junit", both, "--output", both)
        .isRefusedWith("a file each");
  }
}
