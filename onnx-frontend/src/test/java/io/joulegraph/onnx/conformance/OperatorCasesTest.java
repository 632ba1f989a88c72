package io.joulegraph.onnx.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.infer.ShapeInference;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.ProgramPrinter;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.registry.OperatorRegistry;
import io.joulegraph.onnx.internal.read.OnnxReader;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;

/** ONNX's own operator tests. A case is exact if every output has the declared type and shape. */
class OperatorCasesTest {
  @Test
  void decidableCasesAreExactAndNoneIsWrong() throws IOException {
    Map<String, Integer> tally = new TreeMap<>();
    List<String> failures = new ArrayList<>();
    try (ZipFile zip = new ZipFile(ReferenceData.path("onnx/operator-cases.zip").toFile())) {
      for (String entry :
          zip.stream()
              .map(file -> file.getName())
              .filter(name -> name.endsWith("/model.onnx"))
              .toList()) {
        OperatorCase test = OperatorCase.read(zip, entry.replace("model.onnx", ""));
        String verdict = verdict(test);
        tally.merge(
            (test.decidable() ? "decidable, " : "needs data, ") + verdict.split(":")[0],
            1,
            Integer::sum);
        if (!verdict.equals("exact") && (test.decidable() || !verdict.startsWith("unknown"))) {
          failures.add(entry + " " + verdict);
        }
      }
    }
    System.out.println("Operator cases: " + tally);
    assertThat(tally.values().stream().mapToInt(count -> count).sum()).isEqualTo(1802);
    // Three cases of Not are saved in opset 1, which the reader refuses.
    assertThat(failures)
        .hasSizeLessThanOrEqualTo(3)
        .allMatch(failure -> failure.contains("opset 1,"));
  }

  private static String verdict(OperatorCase test) {
    Program program;
    try {
      program =
          ShapeInference.run(
              OnnxReader.read(test.file()), Bindings.NONE, OperatorRegistry.standard());
    } catch (GraphException refusal) {
      return "refused: " + refusal.getMessage();
    }
    for (String name : test.expected().keySet()) {
      Tensor output = program.outputs().get(name);
      if (output.shape() != null && !OperatorCase.fits(output, test.expected().get(name))) {
        return "wrong: " + ProgramPrinter.of(output);
      }
    }
    return program.operations().stream()
        .map(Operation::unknownBecause)
        .filter(Objects::nonNull)
        .map(cause -> "unknown: " + cause)
        .findFirst()
        .orElse("exact");
  }
}
