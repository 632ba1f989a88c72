package io.joulegraph.passes.internal.transform.pattern;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * The PyTorch operators that exporters decompose into several nodes. Each pattern starts at the
 * chain's first step, and returns the one step that stands for all it took.
 */
public final class CompositePatterns {
  private CompositePatterns() {}

  /** From a MatMul: its bias. */
  public static Optional<Step> linear(ChainMatcher chain) {
    boolean matrix = chain.first().inputShape(1).rank() == 2;
    return when(matrix && chain.takeWithParameter("Add"), chain::firstWithParameters);
  }

  /** From an Erf: x · ½ · (1 + erf(x / √2)). */
  public static Optional<Step> gelu(ChainMatcher chain) {
    Optional<Tensor> x = chain.takeScalingOf(chain.first().input(0));
    chain.expect(chain.operand().scalesBy(Math.sqrt(0.5)));
    return x.flatMap(argument -> geluGate(chain, argument));
  }

  /** From any f: x · ½ · (1 + f), with the factors in any order. */
  public static Optional<Step> geluGate(ChainMatcher chain, Tensor x) {
    if (!chain.takeWithScalar("Add")) {
      return Optional.empty();
    }
    chain.expect(chain.operand().is(1));
    boolean halved = takeHalving(chain);
    boolean complete =
        chain.takeWith("Mul", x)
            ? halved || takeHalving(chain)
            : chain.takeWithScaled("Mul", x, 0.5) && chain.expect(!halved);
    return when(complete, () -> chain.asUnary("Gelu", x));
  }

  private static boolean takeHalving(ChainMatcher chain) {
    return chain.takeWithScalar("Mul") && chain.expect(chain.operand().is(0.5));
  }

  /** From a Sigmoid or a HardSigmoid: x times it. */
  public static Optional<Step> swish(ChainMatcher chain) {
    Tensor x = chain.first().input(0);
    return when(chain.takeWith("Mul", x), () -> chain.asUnary("Swish", x));
  }

  /** From a Softplus: x · tanh(softplus(x)). */
  public static Optional<Step> mish(ChainMatcher chain) {
    Tensor x = chain.first().input(0);
    return when(chain.take("Tanh") && chain.takeWith("Mul", x), () -> chain.asUnary("Mish", x));
  }

  /** From a Sqrt: its reciprocal. */
  public static Optional<Step> rsqrt(ChainMatcher chain) {
    return when(takeReciprocal(chain), () -> chain.asUnary("Sqrt", chain.first().input(0)));
  }

  public static boolean takeReciprocal(ChainMatcher chain) {
    return chain.take("Reciprocal")
        || (chain.takeWithScalar("Div")
            && chain.expect(chain.operand().is(1) && !chain.operand().isSecond()));
  }

  /** From a ReduceMean: (x − mean) / √(mean((x − mean)²) + ε), then an optional weight and bias. */
  public static Optional<Step> layerNorm(ChainMatcher chain) {
    return layerNorm(
        chain,
        () -> chain.takeFirstOfTwoReaders("Pow") && isSquare(chain),
        centred -> takeDivisionBySqrt(chain, centred));
  }

  private static boolean isSquare(ChainMatcher chain) {
    return chain.expect(chain.operand().is(2) && chain.operand().isSecond());
  }

  private static boolean takeDivisionBySqrt(ChainMatcher chain, Tensor centred) {
    return chain.take("Sqrt")
        && chain.takeWith("Div", centred)
        && chain.expect(!chain.operand().isSecond());
  }

  /**
   * The same where an exporter casts the centred values to their own type before it squares them.
   */
  public static Optional<Step> layerNormWithCast(ChainMatcher chain) {
    DataType type = chain.result().type();
    return layerNorm(
        chain,
        () ->
            chain.takeFirstOfTwoReaders("Cast")
                && chain.result().type() == type
                && chain.take("Pow")
                && isSquare(chain),
        centred -> takeDivisionBySqrt(chain, centred));
  }

  /** The same with any spelling of the square, and of the division of a tensor by the root. */
  public static Optional<Step> layerNorm(
      ChainMatcher chain, BooleanSupplier takeSquare, Predicate<Tensor> takeDivision) {
    Step mean = chain.first();
    Tensor x = mean.input(0);
    if (!chain.takeWith("Sub", x)) {
      return Optional.empty();
    }
    Tensor centred = chain.result();
    int axes = lastAxesOf(mean);
    if (!(chain.expect(axes > 0 && !chain.operand().isSecond())
        && takeSquare.getAsBoolean()
        && chain.take("ReduceMean")
        && chain.expect(lastAxesOf(chain.last()) == axes)
        && chain.takeWithScalar("Add")
        && takeDivision.test(centred))) {
      return Optional.empty();
    }
    takeAffine(chain);
    Shape shape = Tensors.shape(x);
    int axis = 0;
    while (shape.count(0, axis) < Tensors.count(mean.output())) {
      axis++;
    }
    // Statistics over anything but the last axes come from code that really runs step by step.
    Shape means = mean.outputShape();
    boolean lastAxes = means.rank() == shape.rank() && means.count(axis, shape.rank()) == 1;
    return lastAxes ? Optional.of(chain.asNorm("LayerNormalization", x, axis)) : Optional.empty();
  }

  /** How many axes a reduction states, if they are the last ones and it keeps them; else 0. */
  public static int lastAxesOf(Step reduction) {
    int rank = reduction.inputShape(0).rank();
    List<Long> axes = reduction.integers("axes", 1);
    boolean last =
        rank > 0
            && axes.stream()
                    .map(axis -> Math.floorMod(axis, rank))
                    .filter(axis -> axis >= rank - axes.size())
                    .distinct()
                    .count()
                == axes.size();
    return last && reduction.attributes().integer("keepdims", 1) != 0 ? axes.size() : 0;
  }

  /** From an instance norm over the groups: reshaped back, then a weight and a bias. */
  public static Optional<Step> groupNorm(ChainMatcher chain) {
    return when(chain.take("Reshape") && takeAffine(chain), chain::firstWithParameters);
  }

  private static boolean takeAffine(ChainMatcher chain) {
    return chain.takeWithParameter("Mul") && chain.takeWithParameter("Add");
  }

  private static Optional<Step> when(boolean matched, Supplier<Step> composite) {
    return matched ? Optional.of(composite.get()) : Optional.empty();
  }
}
