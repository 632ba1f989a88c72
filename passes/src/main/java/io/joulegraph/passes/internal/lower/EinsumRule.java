package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.Lowering.Kernels;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;

/** Einsum, contracted pair by pair from the left. */
public final class EinsumRule {
  private EinsumRule() {}

  static Lowering lower(Operands operands) {
    String[] sides = operands.textAttribute("equation", "").replace(" ", "").split("->", -1);
    String[] terms = sides[0].split(",", -1);
    List<Map<Integer, Long>> factors = new ArrayList<>();
    for (int index = 0; index < terms.length; index++) {
      factors.add(axes(terms[index], operands.shape(index)));
    }
    if (factors.size() == 1) {
      return operands.shape(0).count() > operands.outputShape().count()
          ? ReductionRules.reduce(operands)
          : StreamingRules.transpose(operands);
    }
    String result = sides.length > 1 ? sides[1] : implicitResult(sides[0]);
    Kernels kernels = Kernels.of();

    Factor left = new Factor(factors.get(0), operands.input(0).type(), operands.inputBytes(0));
    for (int index = 1; index < factors.size(); index++) {
      List<Map<Integer, Long>> later = factors.subList(index + 1, factors.size());
      Map<Integer, Long> kept = new TreeMap<>(left.axes);
      kept.putAll(factors.get(index));
      kept.keySet()
          .removeIf(
              label ->
                  !result.contains(label < 0 ? "..." : Character.toString(label))
                      && later.stream().noneMatch(factor -> factor.containsKey(label)));
      Factor right =
          new Factor(factors.get(index), operands.input(index).type(), operands.inputBytes(index));
      DataType type = operands.output().type();
      Factor product = new Factor(kept, type, Tensors.bytes(type, size(kept, label -> true)));
      kernels = kernels.then(contraction(left, right, product, operands));
      left = product;
    }
    return factors.size() > 2
        ? kernels.assuming("its operands are contracted from left to right")
        : kernels;
  }

  /** An operand or a result, with its sizes by label. */
  private record Factor(Map<Integer, Long> axes, DataType type, long bytes) {}

  private static Kernels contraction(Factor left, Factor right, Factor result, Operands operands) {
    long values = size(result.axes, label -> true);
    long k =
        size(left.axes, label -> right.axes.containsKey(label) && !result.axes.containsKey(label));
    if (k == 1) {
      return Kernels.of(
          new Streaming(
              values, Math.addExact(left.bytes, right.bytes), result.bytes, 1, Access.INDEXED));
    }
    long m = size(result.axes, label -> !right.axes.containsKey(label));
    long n = size(result.axes, label -> !left.axes.containsKey(label));
    // A quantised weight is widened to the type of the other operand.
    boolean weightOnLeft = left.type.bits() < right.type.bits();
    Factor wider = weightOnLeft ? right : left;
    MatrixProduct product =
        new MatrixProduct(
            values / m / n,
            m,
            n,
            k,
            operands.precision(wider.type),
            left.bytes,
            right.bytes,
            result.bytes);
    return operands.castsInputToFp8() && left.type != right.type
        ? GemmRules.inFp8(product, wider.type, size(wider.axes, label -> true), !weightOnLeft)
        : Kernels.of(product);
  }

  /** Labels each axis with its letter. The axes of an ellipsis are −2, −3, … from its end. */
  public static int[] labels(String term, int rank) {
    int ellipsis = term.indexOf("...");
    String letters = term.replace("...", "");
    int hidden = rank - letters.length();
    int[] labels = new int[rank];
    for (int axis = 0; axis < rank; axis++) {
      if (ellipsis < 0 || axis < ellipsis) {
        labels[axis] = letters.charAt(axis);
      } else {
        int fromEnd = axis - ellipsis - hidden;
        labels[axis] = fromEnd < 0 ? fromEnd - 1 : letters.charAt(axis - hidden);
      }
    }
    return labels;
  }

  /** Sizes by label. Axes of size 1 only broadcast, so are left out. */
  private static Map<Integer, Long> axes(String term, Shape shape) {
    int[] labels = labels(term, shape.rank());
    Map<Integer, Long> axes = new TreeMap<>();
    for (int axis = 0; axis < labels.length; axis++) {
      if (shape.size(axis) != 1) {
        axes.put(labels[axis], shape.size(axis));
      }
    }
    return axes;
  }

  /** Without an arrow, the result has the ellipsis and every letter that occurs once. */
  private static String implicitResult(String inputs) {
    StringBuilder result = new StringBuilder("...");
    inputs
        .chars()
        .filter(letter -> inputs.indexOf(letter) == inputs.lastIndexOf(letter))
        .forEach(result::appendCodePoint);
    return result.toString();
  }

  private static long size(Map<Integer, Long> axes, Predicate<Integer> chosen) {
    return axes.entrySet().stream()
        .filter(axis -> chosen.test(axis.getKey()))
        .mapToLong(Map.Entry::getValue)
        .reduce(1, Math::multiplyExact);
  }
}
