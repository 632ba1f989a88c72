package io.joulegraph.graph.internal.shapes;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ShapeRule;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.List;

/** Shape rules of operators whose output is shaped like an input, or like all broadcast. */
public final class ElementwiseShapes {
  private ElementwiseShapes() {}

  public static List<ValueInfo> same(OpCall call) {
    return call.result(call.shape(0));
  }

  /** The input itself, which may be a sequence or an optional. */
  public static List<ValueInfo> identity(OpCall call) {
    return List.of(call.input(0));
  }

  public static ShapeRule sameAs(int input) {
    return call -> List.of(ValueInfo.of(call.type(input), call.shape(input)));
  }

  public static ShapeRule typed(DataType type) {
    return call -> List.of(ValueInfo.of(type, call.shape(0)));
  }

  /** The first input's shape, with the type that an attribute names or else its own. */
  public static ShapeRule typedBy(String attribute) {
    return call -> List.of(ValueInfo.of(call.type(attribute, call.type(0)), call.shape(0)));
  }

  public static List<ValueInfo> castLike(OpCall call) {
    return List.of(ValueInfo.of(call.type(1), call.shape(0)));
  }

  public static List<ValueInfo> broadcast(OpCall call) {
    return call.result(broadcastAll(call));
  }

  public static List<ValueInfo> compare(OpCall call) {
    return List.of(ValueInfo.of(DataType.BOOL, broadcastAll(call)));
  }

  public static List<ValueInfo> where(OpCall call) {
    return List.of(ValueInfo.of(call.type(1), broadcastAll(call)));
  }

  /** The QLinear forms, whose operands stand between their scales and zero points. */
  public static ShapeRule broadcastOf(int typed, int... others) {
    return call -> {
      Shape shape = call.shape(typed);
      for (int other : others) {
        shape = broadcast(call, shape, call.shape(other));
      }
      return List.of(ValueInfo.of(call.type(typed), shape));
    };
  }

  private static Shape broadcastAll(OpCall call) {
    Shape shape = call.shape(0);
    // Before opset 7 the second operand was broadcast to the first.
    if (call.opset() < 7 && call.flag("broadcast")) {
      return shape;
    }
    for (int input = 1; input < call.inputs().size(); input++) {
      shape = broadcast(call, shape, call.shape(input));
    }
    return shape;
  }

  static Shape broadcast(OpCall call, Shape one, Shape other) {
    if (other.rank() == 0 || one.equals(other)) {
      return one;
    }
    long[] sizes = new long[Math.max(one.rank(), other.rank())];
    for (int back = 1; back <= sizes.length; back++) {
      long a = back <= one.rank() ? one.size(-back) : 1;
      long b = back <= other.rank() ? other.size(-back) : 1;
      if (a != b && a != 1 && b != 1) {
        throw call.mismatch("sizes " + a + " and " + b + " do not broadcast");
      }
      sizes[sizes.length - back] = a == 1 ? b : a;
    }
    return Shape.of(sizes);
  }

  public static List<ValueInfo> dropout(OpCall call) {
    Shape shape = call.shape(0);
    boolean typedMask = call.opset() < 10 && call.operator().equals("Dropout");
    return List.of(
        ValueInfo.of(call.type(0), shape),
        ValueInfo.of(typedMask ? call.type(0) : DataType.BOOL, shape));
  }

  public static List<ValueInfo> quantize(OpCall call) {
    DataType type = call.has(2) ? call.type(2) : call.type("output_dtype", DataType.UINT8);
    return List.of(ValueInfo.of(type, call.shape(0)));
  }

  public static List<ValueInfo> dequantize(OpCall call) {
    return List.of(ValueInfo.of(call.type("output_dtype", call.type(1)), call.shape(0)));
  }

  public static List<ValueInfo> dynamicQuantize(OpCall call) {
    return List.of(
        ValueInfo.of(DataType.UINT8, call.shape(0)),
        ValueInfo.of(DataType.FLOAT),
        ValueInfo.of(DataType.UINT8));
  }

  /** A gated activation whose input holds both halves. */
  public static List<ValueInfo> halved(OpCall call) {
    Shape shape = call.shape(0, 1);
    return call.result(shape.with(-1, call.divide(shape.size(-1), 2)));
  }

  /**
   * Takes a rate, a step, the weights, their gradients and each state; returns all but gradients.
   */
  public static ShapeRule optimizer(int states) {
    return call -> {
      int weights = (int) call.divide(call.inputs().size() - 2L, 2L + states);
      List<ValueInfo> outputs = new ArrayList<>();
      for (int i = 0; i < weights * (1 + states); i++) {
        int input = 2 + (i < weights ? i : i + weights);
        outputs.add(ValueInfo.of(call.type(input), call.shape(input)));
      }
      return outputs;
    };
  }
}
