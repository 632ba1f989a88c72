package io.joulegraph.cli.internal;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;

/**
 * Runs the common commands once on the fixtures and discards their results. Archiving the classes
 * that this loads spares every later start from loading and verifying them.
 */
public final class Rehearsal {
  private static final List<String> COMMANDS =
      List.of(
          "estimate fixtures/models/gpt2.onnx --gpu h100 --dtype bf16 --dim sequence=8",
          "estimate fixtures/models/bert-large.onnx --gpu h100 --dim sequence=8 --output OUTPUT",
          "estimate fixtures/models/resnet-101.onnx --gpu a10 --runtime eager --format json",
          "estimate fixtures/models/gpt2.onnx --gpu h100 --dim sequence=8 --runtime fused --mode training --tensor-parallel-size 2 --pipeline-parallel-size 2",
          "compose fixtures/tasks/1f1b.yaml",
          "frontier --tasks fixtures/tasks/clock-changes.yaml --format json",
          "frontier --tasks TASKS --points 4 --format json");

  private Rehearsal() {}

  public static void main(String[] arguments) throws IOException {
    Path output = Files.createTempFile("joulegraph", ".onnx");
    output.toFile().deleteOnExit();
    Path tasks = Files.createTempFile("joulegraph", ".json");
    tasks.toFile().deleteOnExit();
    Files.writeString(tasks, manyTasks());
    PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
    for (String command : COMMANDS) {
      String[] words = command.split(" ", -1);
      Arrays.asList(words).replaceAll(word -> word.equals("OUTPUT") ? output.toString() : word);
      Arrays.asList(words).replaceAll(word -> word.equals("TASKS") ? tasks.toString() : word);
      Main.run(words, nowhere, nowhere);
    }
  }

  /** Too many choices to try, which round badly, so that every stage of the search runs. */
  private static String manyTasks() {
    StringJoiner tasks = new StringJoiner(",");
    for (int task = 0; task < 101; task++) {
      tasks.add(
          "{'name': 't"
              + task
              + "', 'device': 'g', 'options': [{'time_s': 1, 'energy_j': 99}, {'time_s': 9, 'energy_j': 10}]}");
    }
    String fixed = "{'name': 'other', 'device': 'h', 'time_s': 108, 'energy_j': 108}";
    String devices = "{'name': 'g', 'static_w': 1}, {'name': 'h', 'static_w': 1}";
    return ("{'devices': [" + devices + "], 'tasks': [" + tasks.add(fixed) + "]}")
        .replace('\'', '"');
  }
}
