package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.Element;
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
    Map<Integer, Long> left = factors.get(0);
    for (int index = 1; index < factors.size(); index++) {
      List<Map<Integer, Long>> later = factors.subList(index + 1, factors.size());
      Map<Integer, Long> kept = new TreeMap<>(left);
      kept.putAll(factors.get(index));
      kept.keySet()
          .removeIf(
              label ->
                  !result.contains(label < 0 ? "..." : Character.toString(label))
                      && later.stream().noneMatch(factor -> factor.containsKey(label)));
      kernels = kernels.then(contraction(left, factors.get(index), kept, operands));
      left = kept;
    }
    return factors.size() > 2
        ? kernels.assuming("its operands are contracted from left to right")
        : kernels;
  }

  private static Element contraction(
      Map<Integer, Long> left,
      Map<Integer, Long> right,
      Map<Integer, Long> kept,
      Operands operands) {
    DataType type = operands.input(0).type();
    long leftBytes = Tensors.bytes(type, size(left, label -> true));
    long rightBytes = Tensors.bytes(type, size(right, label -> true));
    long values = size(kept, label -> true);
    long k = size(left, label -> right.containsKey(label) && !kept.containsKey(label));
    if (k == 1) {
      return new Streaming(
          values,
          Math.addExact(leftBytes, rightBytes),
          Tensors.bytes(type, values),
          1,
          Access.INDEXED);
    }
    long m = size(kept, label -> !right.containsKey(label));
    long n = size(kept, label -> !left.containsKey(label));
    return new MatrixProduct(
        values / m / n,
        m,
        n,
        k,
        operands.precision(),
        leftBytes,
        rightBytes,
        Tensors.bytes(type, values));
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
