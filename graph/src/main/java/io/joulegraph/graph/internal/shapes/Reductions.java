package io.joulegraph.graph.internal.shapes;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.fold.Totals;
import io.joulegraph.graph.internal.rule.Call;
import io.joulegraph.graph.internal.rule.Value;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** Reductions, norms with their statistics, and losses. */
public final class Reductions {
  private Reductions() {}

  public static List<Value> reduce(Call call) {
    return List.of(reduced(call, call.type(0), call.integers("axes", 1)));
  }

  public static List<Value> quantizedReduce(Call call) {
    return List.of(reduced(call, call.type(0), call.integers("axes")));
  }

  public static List<Value> position(Call call) {
    return List.of(reduced(call, DataType.INT64, call.axisOr(0)));
  }

  private static Value reduced(Call call, DataType type, long... axes) {
    boolean[] reduced = Totals.reducedAxes(call, axes);
    if (call.attributes().integer("keepdims", 1) == 0) {
      return Value.of(type, Layouts.without(call.shape(0), reduced));
    }
    long[] sizes = call.shape(0).sizes();
    for (int axis = 0; axis < sizes.length; axis++) {
      sizes[axis] = reduced[axis] ? 1 : sizes[axis];
    }
    return Value.of(type, sizes);
  }

  public static List<Value> softmax(Call call) {
    if (call.attributes().has("axis")) {
      call.axisOr(0);
    }
    return Elementwise.same(call);
  }

  /** The result, then one or two statistics for each row. */
  public static List<Value> layerNorm(Call call) {
    Shape shape = call.shape(0);
    int axis = call.axisOr(-1);
    if (call.shape(1).count() != shape.count(axis, shape.rank())) {
      Elementwise.broadcast(call, shape, call.shape(1));
    }
    long[] sizes = shape.sizes();
    Arrays.fill(sizes, axis, sizes.length, 1);
    Value statistic = Value.of(call.type("stash_type", DataType.FLOAT), sizes);
    return List.of(Value.of(call.type(0), shape), statistic, statistic);
  }

  public static List<Value> skipLayerNorm(Call call) {
    Shape shape = call.shape(0, 1);
    Value result = Value.of(call.type(0), Elementwise.broadcast(call, shape, call.shape(1)));
    Value statistic = Value.of(DataType.FLOAT, shape.with(-1, 1));
    return List.of(result, statistic, statistic, result);
  }

  public static List<Value> skipGroupNorm(Call call) {
    return Collections.nCopies(2, Value.of(call.type(0), call.shape(0)));
  }

  public static List<Value> embedLayerNorm(Call call) {
    Shape tokens = call.shape(0, 2, 2);
    DataType type = call.type(2).isFloating() ? call.type(2) : DataType.FLOAT;
    Value result = Value.of(type, tokens.inserting(2, call.shape(2, 2, 2).size(1)));
    return List.of(result, Value.of(DataType.INT32, tokens.size(0)), result);
  }

  public static List<Value> batchNorm(Call call) {
    Shape shape = call.shape(0, 1);
    if (shape.rank() > 1) {
      call.requireEqual(
          shape.size(call.flag("channels_last") ? -1 : 1),
          call.shape(1, 1).size(0),
          "the channels of the input and of the scale");
    }
    Value statistic = Value.of(call.type(3), call.shape(3));
    return List.of(Value.of(call.type(0), shape), statistic, statistic, statistic, statistic);
  }

  public static List<Value> loss(Call call) {
    boolean each = call.attributes().text("reduction", "mean").equals("none");
    Shape scores = call.shape(0, 2);
    call.require(scores.without(1).equals(call.shape(1)), "the labels do not match the scores");
    return List.of(
        Value.of(call.type(0), each ? call.shape(1) : Shape.SCALAR),
        Value.of(call.type(0), scores));
  }

  public static List<Value> determinant(Call call) {
    Shape shape = call.shape(0, 2);
    call.requireEqual(shape.size(-2), shape.size(-1), "rows and columns");
    return List.of(Value.of(call.type(0), shape.axes(0, shape.rank() - 2)));
  }
}
