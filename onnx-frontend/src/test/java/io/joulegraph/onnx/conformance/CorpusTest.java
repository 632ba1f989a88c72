package io.joulegraph.onnx.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.infer.ShapeInference;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.registry.OperatorRegistry;
import io.joulegraph.onnx.internal.read.OnnxReader;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** Models that other people exported, against the output shapes of ONNX Runtime. */
class CorpusTest {
  private static final Map<String, String> PARTIAL =
      Map.of(
          "qwen_vl_attention_loop.onnx",
          "--trip-count n16=N",
          "glm_tiny_int4_moe.onnx",
          "pkg.nxrt:IndexShare");

  @TestFactory
  Stream<DynamicTest> everyModelInfers() throws IOException {
    List<String> rows = Files.readAllLines(ReferenceData.path("onnx/manifest.csv"));
    assertThat(rows).hasSize(1 + 29);
    // No field up to the dimensions is quoted.
    return rows.stream()
        .skip(1)
        .map(row -> row.split(","))
        .map(row -> DynamicTest.dynamicTest(row[0], () -> check(row[0], row[7])));
  }

  @Test
  void givenValuesDecideALoopThatDependsOnData() {
    Shape heads = Shape.of(1, 16, 64, 80);
    Bindings bindings =
        new Bindings(
            Map.of("c_lifted_tensor_0_d0", 1L, "cat_2_d0", 3L),
            Map.of("unsqueeze_4", heads, "unsqueeze_5", heads, "unsqueeze_6", heads),
            Map.of(
                "c_lifted_tensor_0",
                TensorData.ofIntegers(0),
                "cat_2",
                TensorData.ofIntegers(0, 24, 64)),
            Map.of());
    Program program =
        ShapeInference.run(
            OnnxReader.read(ReferenceData.path("onnx/qwen_vl_attention_loop.onnx")),
            bindings,
            OperatorRegistry.standard());

    assertThat(program.operations()).allMatch(operation -> operation.unknownBecause() == null);
    assertThat(program.operations())
        .filteredOn(operation -> operation.operator().equals("Attention"))
        .extracting(operation -> operation.outputs().get(0).shape())
        .containsExactly(Shape.of(1, 24, 16 * 80), Shape.of(1, 64 - 24, 16 * 80));
  }

  private static void check(String file, String dims) throws IOException {
    Map<String, Long> sizes = new HashMap<>();
    for (String dim : dims.isEmpty() ? new String[0] : dims.split(" ")) {
      int split = dim.lastIndexOf('=');
      sizes.put(dim.substring(0, split), Long.parseLong(dim.substring(split + 1)));
    }
    Program program =
        ShapeInference.run(
            OnnxReader.read(ReferenceData.path("onnx/" + file)),
            new Bindings(sizes, Map.of(), Map.of(), Map.of()),
            OperatorRegistry.standard());

    List<String> causes =
        program.operations().stream()
            .map(Operation::unknownBecause)
            .filter(Objects::nonNull)
            .distinct()
            .toList();
    if (PARTIAL.containsKey(file)) {
      assertThat(causes).as(file).anyMatch(cause -> cause.contains(PARTIAL.get(file)));
      return;
    }
    assertThat(causes).as(file).isEmpty();
    assertThat(program.assumptions()).as(file).isEmpty();
    assertThat(
            program.operations().stream()
                .flatMap(operation -> operation.outputs().stream())
                .filter(Objects::nonNull)
                .map(Tensor::name))
        .doesNotHaveDuplicates();
    String shapes = Files.readString(ReferenceData.path("onnx/output-shapes.json"));
    Matcher model =
        Pattern.compile(Pattern.quote('"' + file + '"') + ": \\{(.*?)}").matcher(shapes);
    assertThat(model.find()).isEqualTo(shapes.contains(file));
    Matcher output =
        Pattern.compile("\"(.*?)\": (\\[.*?])")
            .matcher(shapes.contains(file) ? model.group(1) : "");
    while (output.find()) {
      assertThat(program.outputs().get(output.group(1)).shape())
          .as("%s %s", file, output.group(1))
          .hasToString(output.group(2).replace(" ", ""));
    }
  }
}
