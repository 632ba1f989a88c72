package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.RowReduction.Kind;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.Lowering.Kernels;
import java.util.List;
import java.util.OptionalDouble;

/** Reductions, softmaxes, norms, scans and sorts, all counted as row reductions. */
final class ReductionRules {
  private ReductionRules() {}

  static Lowering reduce(Operands operands) {
    long values = operands.shape(0).count();
    long results = operands.outputShape().count();
    if (operands.operator().startsWith("SoftmaxCrossEntropyLoss")) {
      return logSoftmaxAndLoss(operands);
    }
    if (operands.operator().equals("NegativeLogLikelihoodLoss")) {
      return Kernels.of(labelledSum(operands));
    }
    return values <= results
        ? ElementwiseRules.elementwise(operands, 1)
        : rows(Kind.REDUCE, values / results, operands);
  }

  private static Lowering logSoftmaxAndLoss(Operands operands) {
    long classes = operands.shape(0).size(1);
    long bytes = operands.inputBytes(0);
    return Kernels.of(
        new RowReduction(Kind.SOFTMAX, operands.shape(0).count() / classes, classes, bytes, bytes),
        labelledSum(operands));
  }

  /** A loss reads one score for each label. */
  private static RowReduction labelledSum(Operands operands) {
    long labels = operands.shape(1).count();
    long results = operands.outputShape().count();
    return new RowReduction(
        Kind.REDUCE,
        results,
        labels / results,
        Math.addExact(operands.bytesFrom(1), Tensors.bytes(operands.input(0).type(), labels)),
        Tensors.bytes(operands.output()));
  }

  static Lowering softmax(Operands operands) {
    // Before opset 13 a row is everything from the axis on.
    boolean standard = operands.step().domain().isEmpty();
    boolean flattens =
        (standard ? operands.step().operation().opset() : operands.integerAttribute("opset", 13))
            < 13;
    return rows(
        Kind.SOFTMAX,
        flattens ? fromAxis(operands, standard ? 1 : -1) : alongAxis(operands, -1),
        operands);
  }

  static Lowering normalize(Operands operands) {
    Shape shape = operands.shape(0);
    if (operands.operator().endsWith("EmbedLayerNormalization")) {
      // It reads a row of each of its two or three tables, not the tables.
      long width = operands.outputShape().size(-1);
      long read =
          Math.multiplyExact(
              operands.hasInput(4) ? 3 : 2,
              Tensors.bytes(operands.input(2).type(), operands.outputShape().count()));
      return Kernels.of(
          new RowReduction(Kind.NORMALIZE, shape.count(), width, read, operands.bytesWritten()));
    }
    long length =
        switch (operands.operator()) {
          case "InstanceNormalization" -> shape.count(2, shape.rank());
          case "GroupNormalization" ->
              shape.count(1, shape.rank()) / operands.integerAttribute("num_groups", 1);
          case "GroupNorm", "SkipGroupNorm" ->
              shape.count(1, shape.rank()) / operands.integerAttribute("groups", 1);
          case "LpNormalization" -> alongAxis(operands, -1);
          case "MeanVarianceNormalization" ->
              overAxes(shape, operands.step().attributes().integers("axes"));
          default -> fromAxis(operands, -1);
        };
    return rows(Kind.NORMALIZE, length, operands);
  }

  static Lowering batchNormalize(Operands operands) {
    boolean training =
        operands.integerAttribute("training_mode", 0) != 0 || operands.step().outputs().size() > 1;
    return training
        ? rows(Kind.NORMALIZE, overAxes(operands.shape(0), List.of()), operands)
        : ElementwiseRules.elementwise(operands, 2);
  }

  static Lowering prefixSum(Operands operands) {
    Shape shape = operands.shape(0);
    OptionalDouble axis =
        operands.operator().contains("Cum") ? operands.scalar(1) : OptionalDouble.empty();
    boolean hasAxis = axis.isPresent() && shape.rank() > 0;
    return rows(
        Kind.SCAN,
        hasAxis ? shape.size(Math.floorMod((int) axis.getAsDouble(), shape.rank())) : shape.count(),
        operands);
  }

  static Lowering sort(Operands operands) {
    if (operands.operator().equals("TopK")) {
      return rows(Kind.SORT, alongAxis(operands, -1), operands);
    }
    return rows(Kind.SORT, operands.shape(0).count(), operands)
        .assuming("priced as one sort of its input; the real work depends on the data");
  }

  private static long alongAxis(Operands operands, long fallback) {
    return operands.shape(0).rank() == 0 ? 1 : operands.shape(0).size(operands.axis(fallback));
  }

  private static long fromAxis(Operands operands, long fallback) {
    return operands.shape(0).count(operands.axis(fallback), operands.shape(0).rank());
  }

  /** With no axes given, all but the channels. */
  private static long overAxes(Shape shape, List<Long> axes) {
    if (axes.isEmpty() || shape.rank() == 0) {
      return shape.rank() < 2 ? shape.count() : shape.count() / shape.size(1);
    }
    long length = 1;
    for (long axis : axes) {
      length = Math.multiplyExact(length, shape.size(Math.floorMod(axis, shape.rank())));
    }
    return length;
  }

  private static Kernels rows(Kind kind, long length, Operands operands) {
    return Kernels.of(
        new RowReduction(
            kind,
            operands.shape(0).count() / length,
            length,
            operands.bytesRead(),
            operands.bytesWritten()));
  }
}
