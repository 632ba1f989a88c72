package io.joulegraph.passes.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.passes.internal.Sketch;
import io.joulegraph.passes.internal.analysis.MemoryUse;
import io.joulegraph.passes.internal.pipeline.Pass;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.transform.types.Dtype;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A model costs the same however it is spelt. Each seed gives a model, and other seeds spell it.
 */
class SpellingsTest {
  private static final int[] OPSETS = {10, 11, 13, 17, 18, 20, 23, 24};

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("spellings", 48));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void opsetsAndConstantNodesChangeNothing(int seed) {
    for (String runtime : RuntimeProfile.names()) {
      Sketch oldest = new Speller(seed, 9, true).model();
      Sketch other =
          new Speller(seed, OPSETS[seed % OPSETS.length], true).model().withConstantNodes();
      assertSameCost(oldest, other, runtime, seed);
      assertThat(MemoryUse.of(other.lower()).weightBytes())
          .isEqualTo(
              MemoryUse.of(
                      new Speller(seed, OPSETS[seed % OPSETS.length], true)
                          .model()
                          .in(dtype(seed))
                          .lower())
                  .weightBytes());
    }
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aFusingRuntimeRunsDecomposedOperatorsAsFusedOnes(int seed) {
    assertSameCost(
        new Speller(seed, 24, false).model(),
        new Speller(seed, OPSETS[seed % OPSETS.length], true).model(),
        "fused",
        seed);
  }

  private static Dtype dtype(int seed) {
    return List.of(Dtype.OWN, Dtype.BF16, Dtype.FP16, Dtype.FP8).get(seed / OPSETS.length % 4);
  }

  private static void assertSameCost(Sketch one, Sketch other, String runtime, int seed) {
    Dtype dtype = dtype(seed);
    Function<Sketch, EstimateResult> estimate =
        model ->
            new Engine()
                .estimate(
                    model.in(dtype).request().with(Plans.A100).with(RuntimeProfile.named(runtime)));
    EstimateResult expected = estimate.apply(one);
    EstimateResult actual = estimate.apply(other);
    Supplier<String> both =
        () ->
            runtime
                + " "
                + dtype
                + "\n"
                + Engine.dumpAfter(Pass.FUSE, expected.request())
                + Engine.dumpAfter(Pass.FUSE, actual.request());
    assertThat(actual.isPartial()).as(both).isFalse();
    assertThat(actual.breakdown().macs()).as(both).isEqualTo(expected.breakdown().macs());

    // Axes that a later opset gives as an input are a few more bytes to read.
    assertThat(actual.energyJoules())
        .as(both)
        .isCloseTo(expected.energyJoules(), withinPercentage(0.01));
    assertThat(actual.seconds()).as(both).isCloseTo(expected.seconds(), withinPercentage(0.01));
  }

  /** Writes a random chain of layers on [batch, tokens, width] in one opset. */
  private static final class Speller {
    private final Sketch sketch = new Sketch();
    private final Random layers;
    private final Random spelling;
    private final int opset;
    private final boolean decomposed;
    private final boolean fp32;
    private final long batch;
    private final long tokens;
    private final long width;
    private int names;

    Speller(int seed, int opset, boolean decomposed) {
      layers = new Random(seed * 7919L);
      spelling = new Random(seed * 104_729L);
      this.opset = opset;
      this.decomposed = decomposed;
      fp32 = dtype(seed) == Dtype.OWN;
      batch = 1 + layers.nextInt(8);
      tokens = 32L << layers.nextInt(4);
      width = 128L << layers.nextInt(4);
    }

    Sketch model() {
      sketch.opset(opset).input("x", batch, tokens, width);
      String x = "x";
      for (int left = 2 + layers.nextInt(4); left > 0; left--) {
        x =
            switch (layers.nextInt(13)) {
              case 0 -> layerNorm(x);
              case 1 -> rmsNorm(x);
              case 2 -> gelu(x);
              case 3 -> decomposed ? either("Mul", x, node("Sigmoid " + x)) : node("Swish " + x);
              // Fusing fp32 attention does not always save energy, and then the runtime leaves it
              // apart.
              case 4 -> fp32 ? linear(x) : attention(x);
              case 5 -> node("Softmax " + x, "axis", opset < 13 ? 2 : -1);
              case 6 -> either("Add", x, linear(x));
              case 7 ->
                  node(
                      "Transpose " + squeezed("Squeeze", squeezed("Unsqueeze", x)),
                      "perm",
                      List.of(0, 1, 2));
              case 8 ->
                  opset < 11
                      ? node("Clip " + x, "min", 0.0, "max", 6.0)
                      : node("Clip " + x + " " + scalar(0) + " " + scalar(6));
              case 9 -> shifted(x);
              case 10 -> swappedHalves(x);
              case 11 -> convolution(x);
              default -> linear(x);
            };
      }
      return sketch;
    }

    private String linear(String x) {
      String weight = weight(width, width);
      String bias = weight(width);
      if (decomposed) {
        return either("Add", node("MatMul " + x + " " + weight), bias);
      }
      return reshape(
          node(
              "Gemm " + reshape(x, batch * tokens, width) + " " + weight + " " + bias, "transB", 1),
          batch,
          tokens,
          width);
    }

    /** Over the tokens as channels. A batch norm after it folds into its weights. */
    private String convolution(String x) {
      String call = "Conv " + x + " " + weight(tokens, tokens, 1);
      return decomposed
          ? node(
              "BatchNormalization "
                  + node(call)
                  + " "
                  + String.join(
                      " ", weight(tokens), weight(tokens), weight(tokens), weight(tokens)))
          : node(call + " " + weight(tokens));
    }

    private String shifted(String x) {
      String padded =
          opset < 11
              ? node("Pad " + x, "pads", List.of(0, 1, 0, 0, 0, 0))
              : node("Pad " + x + " " + integers(0, 1, 0, 0, 0, 0));
      return opset < 10
          ? node("Slice " + padded, "starts", List.of(0), "ends", List.of(-1), "axes", List.of(1))
          : node("Slice " + padded + " " + integers(0) + " " + integers(-1) + " " + integers(1));
    }

    private String swappedHalves(String x) {
      String sizes = opset >= 13 && opset < 18 ? " " + integers(width / 2, width / 2) : "";
      String half =
          named(
              name ->
                  sketch.node(
                      name + "a," + name + "b = Split " + x + sizes,
                      opset < 18
                          ? new Object[] {"axis", 2}
                          : new Object[] {"axis", 2, "num_outputs", 2}));
      return node("Concat " + half + "b " + half + "a", "axis", 2);
    }

    private String layerNorm(String x) {
      if (!decomposed) {
        return node("LayerNormalization " + x + " " + weight(width) + " " + weight(width));
      }
      String centred = node("Sub " + x + " " + mean(x));
      return either(
          "Add", either("Mul", overRootMeanSquare(centred), weight(width)), weight(width));
    }

    private String rmsNorm(String x) {
      return decomposed
          ? either("Mul", overRootMeanSquare(x), weight(width))
          : node("RMSNormalization " + x + " " + weight(width));
    }

    private String overRootMeanSquare(String x) {
      String square =
          node(spelling.nextBoolean() ? "Pow " + x + " " + scalar(2) : "Mul " + x + " " + x);
      String root = node("Sqrt " + either("Add", mean(square), scalar(1e-5)));
      return spelling.nextBoolean()
          ? node("Div " + x + " " + root)
          : either("Mul", x, node("Reciprocal " + root));
    }

    private String gelu(String x) {
      if (!decomposed) {
        return node("Gelu " + x);
      }
      String scaled =
          spelling.nextBoolean()
              ? node("Div " + x + " " + scalar(Math.sqrt(2)))
              : either("Mul", x, scalar(Math.sqrt(0.5)));
      String gate = either("Add", node("Erf " + scaled), scalar(1));
      return spelling.nextBoolean()
          ? either("Mul", either("Mul", x, gate), scalar(0.5))
          : either("Mul", either("Mul", x, scalar(0.5)), gate);
    }

    private String attention(String x) {
      String query = byHead(linear(x), 1, 3);
      String key = decomposed ? byHead(linear(x), 3, 1) : byHead(linear(x), 1, 3);
      String value = byHead(linear(x), 1, 3);
      String mixed =
          decomposed
              ? node(
                  "MatMul "
                      + node(
                          "Softmax "
                              + either("Mul", node("MatMul " + query + " " + key), scalar(0.125)),
                          "axis",
                          3)
                      + " "
                      + value)
              : node("Attention " + query + " " + key + " " + value);
      return reshape(node("Transpose " + mixed, "perm", List.of(0, 2, 1, 3)), batch, tokens, width);
    }

    private String byHead(String x, int rows, int columns) {
      return node(
          "Transpose " + reshape(x, batch, tokens, width / 64, 64),
          "perm",
          List.of(0, 2, rows, columns));
    }

    private String mean(String x) {
      return opset < 18
          ? node("ReduceMean " + x, "axes", List.of(-1))
          : node("ReduceMean " + x + " " + integers(2));
    }

    private String squeezed(String operator, String x) {
      return opset < 13
          ? node(operator + " " + x, "axes", List.of(1))
          : node(operator + " " + x + " " + integers(1));
    }

    private String reshape(String x, long... sizes) {
      return node("Reshape " + x + " " + integers(sizes));
    }

    /** A commutative operator, with its operands in either order. */
    private String either(String operator, String one, String other) {
      return node(
          operator + " " + (spelling.nextBoolean() ? one + " " + other : other + " " + one));
    }

    private String node(String call, Object... attributes) {
      return named(name -> sketch.node(name + " = " + call, attributes));
    }

    private String weight(long... sizes) {
      return named(name -> sketch.weight(name, sizes));
    }

    private String scalar(double value) {
      return named(name -> sketch.scalar(name, value));
    }

    private String integers(long... values) {
      return named(name -> sketch.integers(name, values));
    }

    private String named(Consumer<String> define) {
      String name = "v" + names++;
      define.accept(name);
      return name;
    }
  }
}
