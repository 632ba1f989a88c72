package io.joulegraph.graph.internal.shapes;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ShapeRule;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Shape rules of matrix products and recurrent layers. */
public final class MatMulShapes {
  private static final String INNER = "the inner sizes";

  private MatMulShapes() {}

  public static List<ValueInfo> matMul(OpCall call) {
    return call.result(product(call, call.shape(0, 1), call.shape(1, 1)));
  }

  public static List<ValueInfo> integerMatMul(OpCall call) {
    return List.of(ValueInfo.of(DataType.INT32, product(call, call.shape(0, 1), call.shape(1, 1))));
  }

  /**
   * For the quantised forms: where the second operand is, and which input has the result's type.
   */
  public static ShapeRule matMulOf(int second, int typed) {
    return call ->
        List.of(
            ValueInfo.of(call.type(typed), product(call, call.shape(0, 1), call.shape(second, 1))));
  }

  public static List<ValueInfo> fusedMatMul(OpCall call) {
    Shape left = transposed(call.shape(0, 1), call.flag("transBatchA"), call.flag("transA"));
    Shape right = transposed(call.shape(1, 1), call.flag("transBatchB"), call.flag("transB"));
    return call.result(product(call, left, right));
  }

  private static Shape transposed(Shape shape, boolean batch, boolean matrix) {
    if (shape.rank() < 2) {
      return shape;
    }
    Shape moved = batch ? shape.without(0).inserting(shape.rank() - 2, shape.size(0)) : shape;
    return matrix ? moved.with(-2, moved.size(-1)).with(-1, moved.size(-2)) : moved;
  }

  private static Shape product(OpCall call, Shape left, Shape right) {
    call.requireEqual(left.size(-1), right.size(right.rank() == 1 ? 0 : -2), INNER);
    if (right.rank() == 1) {
      return left.without(-1);
    }
    if (left.rank() == 1) {
      return right.without(-2);
    }
    if (right.rank() == 2) {
      return left.with(-1, right.size(1));
    }
    return ElementwiseShapes.broadcast(
            call, left.axes(0, left.rank() - 2), right.axes(0, right.rank() - 2))
        .followedBy(Shape.of(left.size(-2), right.size(-1)));
  }

  /** Weights packed in blocks, whose sizes are attributes. */
  public static List<ValueInfo> packedMatMul(OpCall call) {
    Shape left = call.shape(0, 1);
    boolean forward = call.attributes().integer("transB", 1) != 0;
    call.requireEqual(left.size(-1), call.positive(forward ? "K" : "N"), INNER);
    return call.result(left.with(-1, call.positive(forward ? "N" : "K")));
  }

  public static List<ValueInfo> groupedMatMul(OpCall call) {
    Shape weights = transposed(call.shape(1, 3, 3), false, call.flag("transB"));
    call.requireEqual(call.shape(0, 2, 2).size(1), weights.size(1), INNER);
    return call.result(call.shape(0).size(0), call.shape(2, 2, 2).size(1), weights.size(2));
  }

  /** MoE and QMoE. */
  public static List<ValueInfo> experts(OpCall call) {
    for (String name : call.attributes().byName().keySet()) {
      if (name.equals("k") || name.endsWith("expert_weight_bits")) {
        call.positive(name);
      }
    }
    return call.result(call.shape(0, 1));
  }

  public static List<ValueInfo> gemm(OpCall call) {
    return call.result(gemm(call, 1, 2));
  }

  public static List<ValueInfo> float8Gemm(OpCall call) {
    return List.of(ValueInfo.of(call.type("dtype", DataType.FLOAT), gemm(call, 1, 2)));
  }

  public static List<ValueInfo> quantizedGemm(OpCall call) {
    return List.of(ValueInfo.of(call.has(8) ? call.type(8) : DataType.FLOAT, gemm(call, 3, 6)));
  }

  private static Shape gemm(OpCall call, int second, int bias) {
    Shape left = transposed(call.shape(0, 2), false, call.flag("transA"));
    Shape right = transposed(call.shape(second, 2), false, call.flag("transB"));
    Shape shape = product(call, left, right);
    if (call.has(bias) && call.shape(bias).count() > 0) {
      ElementwiseShapes.broadcast(call, shape, call.shape(bias));
    }
    return shape;
  }

  public static List<ValueInfo> einsum(OpCall call) {
    String[] sides =
        call.attributes().text("equation", "").replace(" ", "").replace("...", ".").split("->", -1);
    String[] terms = sides[0].split(",", -1);
    call.requireEqual(terms.length, call.inputs().size(), "the numbers of terms and of inputs");
    Map<Character, Shape> sizes = new TreeMap<>(Map.of('.', Shape.SCALAR));
    for (int input = 0; input < terms.length; input++) {
      String term = terms[input];
      Shape shape = call.shape(input);
      int dotted = shape.rank() - term.length() + 1;
      call.require(
          term.contains(".") ? dotted >= 0 : dotted == 1, "a term does not match its input's axes");
      int axis = 0;
      for (char label : term.toCharArray()) {
        int end = axis + (label == '.' ? dotted : 1);
        sizes.merge(
            label, shape.axes(axis, end), (a, b) -> ElementwiseShapes.broadcast(call, a, b));
        axis = end;
      }
    }
    Shape result = Shape.SCALAR;
    if (sides.length > 1) {
      for (char label : sides[1].toCharArray()) {
        call.require(sizes.containsKey(label), "the result has a label that no input has");
        result = result.followedBy(requireNonNull(sizes.get(label)));
      }
    } else {
      for (Map.Entry<Character, Shape> entry : sizes.entrySet()) {
        char label = entry.getKey();
        if (label == '.' || sides[0].indexOf(label) == sides[0].lastIndexOf(label)) {
          result = result.followedBy(entry.getValue());
        }
      }
    }
    return call.result(result);
  }

  public static List<ValueInfo> recurrent(OpCall call) {
    Shape input = call.shape(0, 3, 3);
    Shape weights = call.shape(1, 3, 3);
    // The quantised cell stores its weights transposed.
    int inner = call.operator().equals("DynamicQuantizeLSTM") ? 1 : 2;
    call.requireEqual(input.size(2), weights.size(inner), INNER);
    long hidden = call.shape(2, 3, 3).size(inner);
    long directions = weights.size(0);
    boolean batchFirst = call.flag("layout");
    Shape steps = input.with(2, hidden).inserting(batchFirst ? 2 : 1, directions);
    ValueInfo state = ValueInfo.of(call.type(0), steps.without(batchFirst ? 1 : 0));
    return List.of(ValueInfo.of(call.type(0), steps), state, state);
  }
}
