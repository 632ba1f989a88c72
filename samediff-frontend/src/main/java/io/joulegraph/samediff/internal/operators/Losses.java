package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.Value;
import java.util.List;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Losses and their gradients. Most take predictions, weights and labels, and their first integer
 * argument is 0 where each loss is returned by itself.
 */
final class Losses {
  private static final String GRADIENT = "_grad";

  private Losses() {}

  static @Nullable List<Value> translate(Spell s) {
    String name = s.operator();
    boolean backward = name.endsWith(GRADIENT);
    return switch (backward ? name.substring(0, name.length() - GRADIENT.length()) : name) {
      case "absolute_difference_loss", "hinge_loss", "huber_loss", "mean_sqerr_loss" ->
          weighted(s, s.arithmetic(s.in(0), s.in(2)), backward);
      case "log_loss", "log_poisson_loss", "sigm_cross_entropy_loss" ->
          weighted(s, s.transcendental(s.in(0), s.in(2)), backward);
      case "cosine_distance_loss" ->
          weighted(
              s,
              s.reduce("ReduceSum", s.standIn("Mul", s.in(0), s.in(2)), true, s.integer(1)),
              backward);
      case "mean_pairwssqerr_loss" -> weighted(s, pairwise(s), backward);
      case "softmax_cross_entropy_loss" -> weighted(s, crossEntropy(s), backward);
      case "sparse_softmax_cross_entropy_loss_with_logits" -> List.of(sparse(s, backward));
      case "softmax_cross_entropy_loss_with_logits" -> withLogits(s, backward);
      case "l2_loss" -> List.of(s.reduce("ReduceSumSquare", s.in(0), false));
      default -> null;
    };
  }

  /** The gradients are those of the predictions, the weights and the labels. */
  private static List<Value> weighted(Spell s, Value losses, boolean backward) {
    Value weights = s.in(1);
    if (backward) {
      Value ofWeights =
          weights.shape().count() == 1
              ? s.view(s.reduce("ReduceSum", losses, false), weights.shape())
              : s.copy(losses, weights.shape());
      return List.of(s.arithmetic(s.in(0), s.in(2)), ofWeights, s.arithmetic(s.in(2), s.in(0)));
    }
    Value scaled =
        weights.shape().count() == 1
            ? losses
            : s.standIn(
                "Mul",
                losses,
                weights.shape().count() == losses.shape().count()
                    ? s.view(weights, losses.shape())
                    : weights);
    return List.of(s.integer(0) == 0 ? scaled : s.reduce("ReduceMean", scaled, false));
  }

  private static Value crossEntropy(Spell s) {
    Value logs = s.op("LogSoftmax", With.of("axis", -1), s.in(0));
    // For a matrix the library keeps the classes' axis.
    return s.reduce("ReduceSum", s.op("Mul", logs, s.in(2)), logs.shape().rank() == 2, -1);
  }

  /** The inputs are logits and labels, and the argument is the axis of the classes. */
  private static List<Value> withLogits(Spell s, boolean backward) {
    long axis = s.integer(0, -1);
    Value logs = s.op("LogSoftmax", With.of("axis", axis), s.in(0));
    return backward
        ? List.of(s.transcendental(logs, s.in(1)), s.op("Neg", logs))
        : List.of(s.reduce("ReduceSum", s.op("Mul", logs, s.in(1)), false, axis));
  }

  /** It needs the sum of the differences and of their squares, for each example. */
  private static Value pairwise(Spell s) {
    Value differences = s.op("Sub", s.in(0), s.in(2));
    long[] axes = LongStream.range(1, differences.shape().rank()).toArray();
    return s.arithmetic(
        s.reduce("ReduceSumSquare", differences, true, axes),
        s.reduce("ReduceSum", differences, true, axes));
  }

  /** Here the labels come first. */
  private static Value sparse(Spell s, boolean backward) {
    if (backward) {
      return s.op(
          "com.microsoft:SoftmaxCrossEntropyLossGrad",
          s.in(0),
          s.op("Softmax", With.of("axis", -1), s.in(1)));
    }
    Shape labels = s.in(0).shape();
    Value scores = s.view(s.in(1), labels.count(), s.call().shape(1, 1).size(-1));
    return s.view(
        s.op(
            "SoftmaxCrossEntropyLoss",
            With.NOTHING.and("reduction", "none"),
            scores,
            s.view(s.in(0), labels.count())),
        labels);
  }
}
