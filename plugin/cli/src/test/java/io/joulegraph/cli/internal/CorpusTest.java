package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.csv.CsvMapper;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Models that other people exported, against the counts of ONNX Runtime's shapes. */
class CorpusTest {
  private static final Map<String, String> PARTIAL =
      Map.of("qwen_vl_attention_loop.onnx", "--trip-count", "glm_tiny_int4_moe.onnx", "IndexShare");
  private static final Set<String> COUNTED = Set.of("Conv", "ConvTranspose", "Gemm", "MatMul");

  @TestFactory
  Stream<DynamicTest> everyModelEstimates() throws IOException {
    List<JsonNode> manifest =
        new CsvMapper()
            .readerFor(JsonNode.class)
            .with(CsvSchema.emptySchema().withHeader())
            .<JsonNode>readValues(ReferenceData.path("onnx/manifest.csv").toFile())
            .readAll();
    assertThat(manifest).hasSize(29);
    return manifest.stream()
        .map(row -> DynamicTest.dynamicTest(row.get("file").asText(), () -> check(row)));
  }

  private static void check(JsonNode row) {
    String file = row.get("file").asText();
    List<String> dimensions =
        Arrays.stream(row.get("dims").asText().split(" "))
            .filter(pair -> !pair.isEmpty())
            .map(pair -> "--dim=" + pair)
            .toList();
    for (String runtime : List.of("graph", "eager")) {
      Run run =
          Run.of(
              "estimate",
              ReferenceData.path("onnx/" + file),
              "--gpu",
              "a100-sxm-80gb",
              "--runtime",
              runtime,
              "--format",
              "json",
              dimensions);
      assertThat(run.status()).as(run.err()).isEqualTo(PARTIAL.containsKey(file) ? 3 : 0);
      assertThat(run.json().get("unpriced").toString()).contains(PARTIAL.getOrDefault(file, "[]"));
      if (!PARTIAL.containsKey(file)) {
        assertThat(run.total("energy_j")).isPositive();
      }
      if (!row.get("macs").asText().isEmpty()) {
        assertThat(
                run.json()
                    .get("nodes")
                    .valueStream()
                    .filter(node -> COUNTED.contains(node.get("op").asText()))
                    .mapToLong(node -> node.get("macs").longValue())
                    .sum())
            .isEqualTo(row.get("macs").asLong());
      }
    }
  }
}
