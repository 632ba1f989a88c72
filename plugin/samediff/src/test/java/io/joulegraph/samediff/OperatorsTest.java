package io.joulegraph.samediff;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.joulegraph.api.Estimate;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.samediff.internal.AnnotationText;
import io.joulegraph.samediff.internal.SameDiffGraph;
import io.joulegraph.samediff.internal.SameDiffVariable;
import io.joulegraph.samediff.internal.operators.SameDiffNode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.nd4j.autodiff.samediff.SDVariable;
import org.nd4j.autodiff.samediff.SameDiff;

/** Every supported operator, and its gradient graph, against the library's own execution. */
class OperatorsTest {
  private static final Map<String, Function<Bench, Object>> CASES = new LinkedHashMap<>();

  static {
    TensorCases.addTo(CASES);
    LayerCases.addTo(CASES);
    WindowCases.addTo(CASES);
  }

  /** The library cannot build the gradient of these, or cannot execute the one that it builds. */
  private static final Pattern NO_GRADIENT =
      Pattern.compile(
          "where|embeddingLookup|random|logEntropy|logSumExp|topK|flatten|splitV|gather.*|oneHot.*|fill|create|range.*|linspace|eye|sequenceMask"
              + "|mmul by a vector|cholesky|determinant|logdet|lu|qr|solve|triangularSolve|lstsq|bandPart|tri|dropout.*|batchNorm.*"
              + "|attention masked|conv2d O.*|extractImagePatches|gruCell|lstmCell|tensorMmul"
              + "|BroadcastTo|Lgamma|Mish|OneMinus|Select|clipByAvgNorm");

  private static final int TRIALS = 12;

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
    assertEveryPassCopes(bench.sd);

    SDVariable result = built instanceof SDVariable one ? one : ((SDVariable[]) built)[0];
    if (result.dataType().isFPType() && !NO_GRADIENT.matcher(name).matches()) {
      result.sum().markAsLoss();
      bench.sd.createGradFunction(
          bench.feeds.keySet().stream()
              .filter(input -> bench.feeds.get(input).dataType().isFPType())
              .toArray(String[]::new));
      Execution.assertShapes(bench.sd.getFunction("grad"), bench.feeds, folder);
      assertEveryPassCopes(bench.sd.getFunction("grad"));
    }
  }

  @ParameterizedTest(name = "{0}")
  @ValueSource(
      strings = {
        "conv3d NDHWC",
        "deconv2d NHWC SAME",
        "separable NHWC VALID",
        "gruCell",
        "multi-head attention",
        "tensorMmul"
      })
  void aTrainingPlanDerivesBothGradientsOfEachProduct(String name) {
    Bench bench = new Bench();
    CASES.get(name).apply(bench);
    // With a weight behind each input, every operand needs its gradient.
    SameDiffGraph graph = LiveGraph.read(bench.sd);
    List<SameDiffVariable> variables = new ArrayList<>();
    List<SameDiffNode> calls = new ArrayList<>();
    for (SameDiffVariable input : graph.variables()) {
      String own = input.name();
      variables.add(
          new SameDiffVariable(own + " fed", input.kind(), input.type(), input.sizes(), null));
      variables.add(
          new SameDiffVariable(
              own + " offset", SameDiffVariable.Kind.WEIGHT, input.type(), input.sizes(), null));
      calls.add(
          new SameDiffNode(
              own,
              "add",
              List.of(own + " fed", own + " offset"),
              List.of(own),
              List.of(input.type()),
              List.of(),
              List.of(),
              List.of(),
              List.of(),
              false,
              null));
    }
    calls.addAll(graph.nodes());

    assertThat(facade(variables, calls).on("h100").plan("mode", "training").estimate().macs())
        .isEqualTo(3 * macs(bench.sd));
  }

  private static JouleGraph facade(List<SameDiffVariable> variables, List<SameDiffNode> calls) {
    return JouleGraph.adopt(new SameDiffGraph(variables, calls, List.of(), AnnotationText.NONE));
  }

  private static long macs(SameDiff sd) {
    return SameDiffEnergy.of(sd).on("h100").estimate().macs();
  }

  private static void assertEveryPassCopes(SameDiff sd) {
    JouleGraph model = SameDiffEnergy.of(sd).on("h100");
    for (JouleGraph other :
        List.of(
            model.runtime("eager"),
            model.runtime("fused"),
            model.dtype("bf16"),
            model.context("steady"))) {
      Estimate estimate = other.estimate();
      assertThat(estimate.macs()).isEqualTo(macs(sd));
      assertThat(estimate.nodes()).hasSize(sd.getOps().size());
    }
  }

  /**
   * Batch × positions × kernel × channels in × channels out; for a transposed one, the input's
   * positions.
   */
  static Stream<Arguments> products() {
    return Stream.of(
        arguments("conv1d NWC CAUSAL", 2 * 5 * 3 * 3 * 4),
        arguments("conv2d NHWC VALID", 2 * 50 * 6 * 3 * 4),
        arguments("conv2d NCHW SAME", 2 * 60 * 6 * 3 * 4),
        arguments("depthwise NHWC VALID", 2 * 50 * 6 * 3 * 2),
        arguments("deconv2d NHWC SAME", 2 * 108 * 6 * 3 * 4),
        arguments("conv3d NDHWC", 2 * 105 * 24 * 3 * 4),
        arguments("deconv3d NCDHW", 2 * 210 * 24 * 3 * 4),
        arguments("mmul result transposed", 2 * 3 * 4),
        arguments("mmul batched", 30 * 2 * 3 * 4));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("products")
  void aProductHasItsMacsOnceForwardsAndTwiceBackwards(String name, long macs) {
    Bench bench = new Bench();
    ((SDVariable) CASES.get(name).apply(bench)).sum().markAsLoss();
    bench.sd.createGradFunction(bench.feeds.keySet().toArray(String[]::new));
    assertThat(macs(bench.sd)).isEqualTo(macs);
    assertThat(macs(bench.sd.getFunction("grad"))).isEqualTo(3 * macs);
  }

  /**
   * A damaged file can hold any arguments. Any other exception would reach the user as a stack
   * trace.
   */
  @Test
  void wrongArgumentsEndInAResultOrInAnErrorForUsers() {
    Random random = new Random(11);
    int refused = 0;
    for (Function<Bench, Object> build : CASES.values()) {
      Bench bench = new Bench();
      build.apply(bench);
      SameDiffGraph graph = LiveGraph.read(bench.sd);
      for (int trial = 0; trial < TRIALS; trial++) {
        List<SameDiffNode> calls = new ArrayList<>(graph.nodes());
        SameDiffNode old = calls.remove(calls.size() - 1);
        String operator = old.operator() + (random.nextInt(4) == 0 ? "_bp" : "");
        List<String> inputs = new ArrayList<>(old.inputs());
        if (random.nextInt(3) == 0 && !inputs.isEmpty()) {
          inputs.add(inputs.get(0));
          Collections.shuffle(inputs, random);
          inputs = inputs.subList(0, random.nextInt(inputs.size() + 1));
        }
        calls.add(
            new SameDiffNode(
                old.name(),
                operator,
                inputs,
                old.outputs(),
                old.outputTypes(),
                damaged(old.integers(), random),
                old.reals(),
                old.flags(),
                damaged(old.axes(), random),
                old.keepsAxes(),
                old.scalar()));
        try {
          facade(graph.variables(), calls).on("t4").estimate();
        } catch (BadInputException e) {
          refused++;
        } catch (RuntimeException e) {
          throw new AssertionError(calls.get(calls.size() - 1) + " " + e, e);
        }
      }
    }
    assertThat(refused).isPositive();
  }

  private static List<Long> damaged(List<Long> numbers, Random random) {
    long[] odd = {0, -1, 1, 2, 7, -9, Integer.MAX_VALUE, Long.MAX_VALUE, Long.MIN_VALUE};
    return numbers.stream()
        .filter(number -> random.nextInt(30) > 0)
        .map(number -> random.nextInt(5) > 0 ? number : odd[random.nextInt(odd.length)])
        .toList();
  }
}
