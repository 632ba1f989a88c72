package io.joulegraph.benchmarks;

import io.joulegraph.api.JouleGraph;
import java.nio.file.Path;

/** The models in {@code fixtures/}, ready to estimate. */
final class Fixtures {
  private Fixtures() {}

  static JouleGraph load(String name) {
    JouleGraph model =
        JouleGraph.load(Path.of("fixtures", "models", name + ".onnx"))
            .dim("batch", 8)
            .dtype("bf16")
            .on("h100");
    return switch (name) {
      case "resnet-101" -> model;
      case "llama-3.2-3b" -> model.dim("sequence", 512).dim("past", 0);
      default -> model.dim("sequence", 512);
    };
  }
}
