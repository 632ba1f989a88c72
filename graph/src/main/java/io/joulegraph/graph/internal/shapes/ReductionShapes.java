package io.joulegraph.graph.internal.shapes;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.fold.ReductionFolds;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** Shape rules of reductions, norms with their statistics, and losses. */
public final class ReductionShapes {
  private ReductionShapes() {}

  public static List<ValueInfo> reduce(OpCall call) {
    return List.of(reduced(call, call.type(0), call.integers("axes", 1)));
  }

  public static List<ValueInfo> quantizedReduce(OpCall call) {
    return List.of(reduced(call, call.type(0), call.integers("axes")));
  }

  public static List<ValueInfo> argExtreme(OpCall call) {
    return List.of(reduced(call, DataType.INT64, call.axisOr(0)));
  }

  private static ValueInfo reduced(OpCall call, DataType type, long... axes) {
    boolean[] reduced = ReductionFolds.reducedAxes(call, axes);
    if (call.attributes().integer("keepdims", 1) == 0) {
      return ValueInfo.of(type, LayoutShapes.without(call.shape(0), reduced));
    }
    long[] sizes = call.shape(0).sizes();
    for (int axis = 0; axis < sizes.length; axis++) {
      sizes[axis] = reduced[axis] ? 1 : sizes[axis];
    }
    return ValueInfo.of(type, sizes);
  }

  public static List<ValueInfo> softmax(OpCall call) {
    if (call.attributes().has("axis")) {
      call.axisOr(0);
    }
    return ElementwiseShapes.same(call);
  }

  /** The result, then one or two statistics for each row. */
  public static List<ValueInfo> layerNorm(OpCall call) {
    Shape shape = call.shape(0);
    int axis = call.axisOr(-1);
    if (call.shape(1).count() != shape.count(axis, shape.rank())) {
      ElementwiseShapes.broadcast(call, shape, call.shape(1));
    }
    long[] sizes = shape.sizes();
    Arrays.fill(sizes, axis, sizes.length, 1);
    ValueInfo statistic = ValueInfo.of(call.type("stash_type", DataType.FLOAT), sizes);
    return List.of(ValueInfo.of(call.type(0), shape), statistic, statistic);
  }

  public static List<ValueInfo> skipLayerNorm(OpCall call) {
    Shape shape = call.shape(0, 1);
    ValueInfo result =
        ValueInfo.of(call.type(0), ElementwiseShapes.broadcast(call, shape, call.shape(1)));
    ValueInfo statistic = ValueInfo.of(DataType.FLOAT, shape.with(-1, 1));
    return List.of(result, statistic, statistic, result);
  }

  public static List<ValueInfo> skipGroupNorm(OpCall call) {
    return Collections.nCopies(2, ValueInfo.of(call.type(0), call.shape(0)));
  }

  public static List<ValueInfo> embedLayerNorm(OpCall call) {
    Shape tokens = call.shape(0, 2, 2);
    DataType type = call.type(2).isFloating() ? call.type(2) : DataType.FLOAT;
    ValueInfo result = ValueInfo.of(type, tokens.inserting(2, call.shape(2, 2, 2).size(1)));
    return List.of(result, ValueInfo.of(DataType.INT32, tokens.size(0)), result);
  }

  public static List<ValueInfo> batchNorm(OpCall call) {
    Shape shape = call.shape(0, 1);
    if (shape.rank() > 1) {
      call.requireEqual(
          shape.size(call.flag("channels_last") ? -1 : 1),
          call.shape(1, 1).size(0),
          "the channels of the input and of the scale");
    }
    ValueInfo statistic = ValueInfo.of(call.type(3), call.shape(3));
    return List.of(ValueInfo.of(call.type(0), shape), statistic, statistic, statistic, statistic);
  }

  public static List<ValueInfo> loss(OpCall call) {
    boolean each = call.attributes().text("reduction", "mean").equals("none");
    Shape scores = call.shape(0, 2);
    call.require(scores.without(1).equals(call.shape(1)), "the labels do not match the scores");
    return List.of(
        ValueInfo.of(call.type(0), each ? call.shape(1) : Shape.SCALAR),
        ValueInfo.of(call.type(0), scores));
  }

  public static List<ValueInfo> determinant(OpCall call) {
    Shape shape = call.shape(0, 2);
    call.requireEqual(shape.size(-2), shape.size(-1), "rows and columns");
    return call.result(shape.axes(0, shape.rank() - 2));
  }
}
