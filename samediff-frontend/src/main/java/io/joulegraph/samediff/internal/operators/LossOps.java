package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.List;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Losses and their gradients. Most take predictions, weights and labels, and their first integer
 * argument is 0 where each loss is returned by itself.
 */
final class LossOps {
  private static final String GRADIENT = "_grad";

  private LossOps() {}

  static @Nullable List<ValueInfo> translate(Decomposition d) {
    String name = d.operator();
    boolean backward = name.endsWith(GRADIENT);
    return switch (backward ? name.substring(0, name.length() - GRADIENT.length()) : name) {
      case "absolute_difference_loss", "hinge_loss", "huber_loss", "mean_sqerr_loss" ->
          weighted(d, d.arithmetic(d.in(0), d.in(2)), backward);
      case "log_loss", "log_poisson_loss", "sigm_cross_entropy_loss" ->
          weighted(d, d.transcendental(d.in(0), d.in(2)), backward);
      case "cosine_distance_loss" ->
          weighted(
              d,
              d.reduce("ReduceSum", d.surrogate("Mul", d.in(0), d.in(2)), true, d.integer(1)),
              backward);
      case "mean_pairwssqerr_loss" -> weighted(d, pairwise(d), backward);
      case "softmax_cross_entropy_loss" -> weighted(d, crossEntropy(d), backward);
      case "sparse_softmax_cross_entropy_loss_with_logits" -> List.of(sparse(d, backward));
      case "softmax_cross_entropy_loss_with_logits" -> withLogits(d, backward);
      case "l2_loss" -> List.of(d.reduce("ReduceSumSquare", d.in(0), false));
      default -> null;
    };
  }

  /** The gradients are those of the predictions, the weights and the labels. */
  private static List<ValueInfo> weighted(Decomposition d, ValueInfo losses, boolean backward) {
    ValueInfo weights = d.in(1);
    if (backward) {
      ValueInfo ofWeights =
          weights.shape().count() == 1
              ? d.view(d.reduce("ReduceSum", losses, false), weights.shape())
              : d.copy(losses, weights.shape());
      return List.of(d.arithmetic(d.in(0), d.in(2)), ofWeights, d.arithmetic(d.in(2), d.in(0)));
    }
    ValueInfo scaled = losses;
    if (weights.shape().count() != 1) {
      boolean onePerLoss = weights.shape().count() == losses.shape().count();
      scaled = d.surrogate("Mul", losses, onePerLoss ? d.view(weights, losses.shape()) : weights);
    }
    return List.of(d.integer(0) == 0 ? scaled : d.reduce("ReduceMean", scaled, false));
  }

  private static ValueInfo crossEntropy(Decomposition d) {
    ValueInfo logs = d.alongAxis("LogSoftmax", -1, d.in(0));
    // For a matrix the library keeps the classes' axis.
    return d.reduce("ReduceSum", d.op("Mul", logs, d.in(2)), logs.shape().rank() == 2, -1);
  }

  /** The inputs are logits and labels, and the argument is the axis of the classes. */
  private static List<ValueInfo> withLogits(Decomposition d, boolean backward) {
    long axis = d.integer(0, -1);
    ValueInfo logs = d.alongAxis("LogSoftmax", axis, d.in(0));
    return backward
        ? List.of(d.transcendental(logs, d.in(1)), d.op("Neg", logs))
        : List.of(d.reduce("ReduceSum", d.op("Mul", logs, d.in(1)), false, axis));
  }

  /** It needs the sum of the differences and of their squares, for each example. */
  private static ValueInfo pairwise(Decomposition d) {
    ValueInfo differences = d.op("Sub", d.in(0), d.in(2));
    long[] axes = LongStream.range(1, differences.shape().rank()).toArray();
    return d.arithmetic(
        d.reduce("ReduceSumSquare", differences, true, axes),
        d.reduce("ReduceSum", differences, true, axes));
  }

  /** Here the labels come first. */
  private static ValueInfo sparse(Decomposition d, boolean backward) {
    if (backward) {
      return d.op(
          "com.microsoft:SoftmaxCrossEntropyLossGrad",
          d.in(0),
          d.alongAxis("Softmax", -1, d.in(1)));
    }
    Shape labels = d.in(0).shape();
    ValueInfo scores = d.view(d.in(1), labels.count(), d.call().shape(1, 1).size(-1));
    ValueInfo flat = d.view(d.in(0), labels.count());
    Attributes unreduced = Attributes.NONE.and("reduction", "none");
    return d.view(d.op("SoftmaxCrossEntropyLoss", unreduced, scores, flat), labels);
  }
}
