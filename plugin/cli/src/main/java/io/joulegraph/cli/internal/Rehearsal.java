package io.joulegraph.cli.internal;

import java.io.PrintWriter;
import java.io.Writer;
import java.util.List;

/**
 * Runs the common commands once on the fixtures and discards their results. The launcher has the
 * JVM archive the classes that this loads, which spares every later start from loading and
 * verifying them.
 */
public final class Rehearsal {
  private static final List<String> COMMANDS =
      List.of(
          "estimate fixtures/models/gpt2.onnx --gpu h100 --dtype bf16 --dim sequence=8",
          "estimate fixtures/models/resnet-101.onnx --gpu a10 --runtime eager --format json",
          "estimate fixtures/models/gpt2.onnx --gpu h100 --dim sequence=8 --runtime fused --mode training --tensor-parallel-size 2 --pipeline-parallel-size 2",
          "compose fixtures/tasks/1f1b.yaml",
          "frontier --tasks fixtures/tasks/clock-changes.yaml --format json");

  private Rehearsal() {}

  public static void main(String[] arguments) {
    PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
    COMMANDS.forEach(command -> Main.run(command.split(" ", -1), nowhere, nowhere));
  }
}
