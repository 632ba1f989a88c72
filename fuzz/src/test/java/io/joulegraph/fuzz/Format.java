package io.joulegraph.fuzz;

import io.joulegraph.api.JouleGraph;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.samediff.internal.SameDiffGraph;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Everything that joulegraph reads, and the commands that take it through to a result. */
enum Format {
  ONNX {
    @Override
    void attempt(Trial trial, Choices choices) throws IOException {
      byte[] model = OnnxEdits.apply(choices.among(OnnxSeeds.ALL), choices);
      estimate(trial, trial.input("input.onnx", model), choices);
    }
  },
  SAMEDIFF {
    @Override
    void attempt(Trial trial, Choices choices) throws IOException {
      byte[] graph =
          Seeds.bytes(
              choices.oneIn(3) ? Path.of(trial.file("annotated.fb")) : choices.among(SAVED));
      byte[] file = ByteEdits.apply(choices.oneIn(8) ? zip(graph) : graph, choices);
      estimate(trial, trial.input("input.fb", file), choices);
    }
  },
  SAMEDIFF_OPERATORS {
    @Override
    void attempt(Trial trial, Choices choices) {
      SameDiffGraph graph = SameDiffGraphs.of(choices);
      try {
        // An estimate finds its breakdown on first use, and the report uses all of it.
        JouleGraph.adopt(graph).on("h100").estimate().report().toString();
      } catch (BadInputException refusal) {
        trial.ended(ExitStatus.BAD_INPUT, graph.toString(), Optional.empty());
      } catch (RuntimeException | OutOfMemoryError fault) {
        StringWriter trace = new StringWriter();
        fault.printStackTrace(new PrintWriter(trace));
        trial.ended(ExitStatus.FAULT, graph.toString(), Optional.of(trace.toString()));
      }
    }
  },
  PLAN {
    @Override
    void attempt(Trial trial, Choices choices) throws IOException {
      String seed = choices.among(PLANS).replace("; ", "\n") + "\n";
      String plan = trial.input("plan.yaml", TextEdits.file(seed, choices));
      trial.run(List.of("estimate", trial.file("block.onnx"), "--plan", plan), H100 + JSON);
    }
  },
  TASKS {
    @Override
    void attempt(Trial trial, Choices choices) throws IOException {
      String seed = Seeds.text(choices.among(TASK_FILES)).replaceAll("(?m)^#.*\n", "");
      String file = trial.input("tasks.yaml", TextEdits.file(seed, choices));
      int use = choices.below(6);
      if (use == 5) {
        trial.run(List.of("frontier", "--tasks", file), "--time-limit 1s" + JSON);
      } else {
        List<String> options =
            List.of(
                JSON,
                "",
                "--samples 9" + JSON,
                "--context cold" + H100,
                "--context steady" + H100 + JSON);
        trial.run(List.of("compose", file), options.get(use));
      }
    }
  },
  GPU {
    @Override
    void attempt(Trial trial, Choices choices) throws IOException {
      String seed = choices.oneIn(2) ? SHIPPED_GPU : Seeds.resource("gpu.yaml");
      String gpu = trial.input("gpu", TextEdits.file(seed, choices));
      trial.run(
          List.of("estimate", trial.file("block.onnx"), "--gpu", gpu),
          choices.among(List.of("", "--clock 900", "--context steady", "--tensor-parallel-size 2"))
              + JSON);
    }
  },
  MEASUREMENTS {
    @Override
    void attempt(Trial trial, Choices choices) throws IOException {
      String file =
          trial.input("input.csv", TextEdits.file(Seeds.resource("measurements.csv"), choices));
      trial.run(
          List.of(
              choices.oneIn(3) ? "validate" : "calibrate",
              file,
              "--output",
              trial.file("output.json")),
          JSON);
    }
  },
  SIGNATURES {
    @Override
    void attempt(Trial trial, Choices choices) throws IOException {
      String seed = Seeds.text(Path.of(trial.file("library.json")));
      String library = trial.input("input.json", TextEdits.file(seed, choices));
      trial.run(
          List.of("estimate", trial.file("block.onnx"), "--signatures", library),
          "--dim batch=" + choices.among(List.of(8, 512)) + H100 + JSON);
    }
  },
  OPTIONS {
    @Override
    void attempt(Trial trial, Choices choices) throws IOException {
      List<String> words = new ArrayList<>(List.of(choices.among(COMMANDS).split(" ")));
      for (int left = choices.edits(); left > 0; left--) {
        int at = 2 + choices.below(words.size() - 2);
        if (!words.get(at).startsWith("--")) {
          words.set(at, TextEdits.apply(words.get(at) + " a", choices).split(" ", -1)[0]);
        }
      }
      words.set(
          1,
          switch (words.get(1)) {
            case "MODEL" -> trial.file("block.onnx");
            case "LOOP" -> trial.file("loop.onnx");
            default -> TASK_FILES.get(0).toString();
          });
      trial.run(words, choices.oneIn(3) ? "" : JSON);
    }
  };

  static final List<Path> SAVED = Seeds.files("fixtures/samediff", ".fb");
  private static final String H100 = " --gpu h100";
  private static final String JSON = " --format json";
  private static final List<String> PLANS = Seeds.lines("plans.txt");
  private static final List<String> COMMANDS = Seeds.lines("commands.txt");
  private static final List<Path> TASK_FILES = Seeds.files("fixtures/tasks", ".yaml");
  private static final String SHIPPED_GPU =
      Seeds.text(Seeds.files("cost-model/src/main/resources", "a10.json").get(0));

  abstract void attempt(Trial trial, Choices choices) throws IOException;

  private static void estimate(Trial trial, String model, Choices choices) throws IOException {
    int use = choices.below(14);
    String command = use == 13 ? "reorder" : use == 12 ? "fuse" : "estimate";
    List<String> words = new ArrayList<>(List.of(command, model));
    if (use >= 11) {
      words.addAll(List.of("--output", trial.file("output.bin")));
    }
    String options =
        switch (use) {
          case 3 -> "--runtime eager --dtype bf16";
          case 4, 5 -> "--runtime fused";
          case 6 -> "--mode training";
          case 7 -> "--mode training --tensor-parallel-size 2 --pipeline-parallel-size 2";
          case 8 -> "--tensor-parallel-size 2 --context-parallel-size 2";
          case 9 -> "--context cold";
          case 10 -> "--context steady --data-parallel-size 2 --mode training";
          default -> "";
        };
    trial.run(words, options + H100 + (use == 2 ? "" : JSON));
  }

  private static byte[] zip(byte[] graph) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      ZipEntry entry = new ZipEntry("samediff.fb");
      entry.setTime(1_000_000_000_000L);
      zip.putNextEntry(entry);
      zip.write(graph);
    }
    return bytes.toByteArray();
  }
}
