package io.joulegraph.samediff;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.nd4j.autodiff.samediff.SDVariable;

/** Every supported operator, and its gradient graph, against the library's own execution. */
class OperatorsTest {
  private static final Map<String, Function<Bench, Object>> CASES = new LinkedHashMap<>();

  static {
    TensorCases.addTo(CASES);
    LayerCases.addTo(CASES);
  }

  /** The library cannot build the gradient of these, or cannot execute the one that it builds. */
  private static final Pattern NO_GRADIENT =
      Pattern.compile(
          "where|embeddingLookup|random|logEntropy|logSumExp|topK|flatten|splitV|gather.*|oneHot.*|fill|create|range.*|linspace|eye|sequenceMask"
              + "|mmul by a vector|cholesky|determinant|logdet|lu|qr|solve|triangularSolve|lstsq|bandPart|tri|dropout.*|batchNorm.*"
              + "|attention masked|conv2d O.*|extractImagePatches|gruCell|lstmCell|tensorMmul");

  @TempDir Path folder;

  static Stream<String> cases() {
    return CASES.keySet().stream();
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("cases")
  void shapesAreThoseThatTheLibraryComputes(String name) {
    Bench bench = new Bench();
    Object built = CASES.get(name).apply(bench);
    Execution.assertShapes(bench.sd, bench.feeds, folder);

    SDVariable result = built instanceof SDVariable one ? one : ((SDVariable[]) built)[0];
    if (result.dataType().isFPType() && !NO_GRADIENT.matcher(name).matches()) {
      result.sum().markAsLoss();
      bench.sd.createGradFunction(
          bench.feeds.keySet().stream()
              .filter(input -> bench.feeds.get(input).dataType().isFPType())
              .toArray(String[]::new));
      Execution.assertShapes(bench.sd.getFunction("grad"), bench.feeds, folder);
    }
  }
}
