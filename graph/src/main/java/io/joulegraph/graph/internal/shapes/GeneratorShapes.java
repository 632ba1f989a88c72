package io.joulegraph.graph.internal.shapes;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.fold.FoldResults;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Shape rules of operators that make a tensor from attributes, shapes or a few numbers. */
public final class GeneratorShapes {
  private GeneratorShapes() {}

  public static List<ValueInfo> constant(OpCall call) {
    for (Map.Entry<String, Attribute> entry : call.attributes().byName().entrySet()) {
      if (entry.getKey().startsWith("value") || entry.getKey().equals("sparse_value")) {
        return List.of(constant(call, entry.getKey(), entry.getValue()));
      }
    }
    throw call.mismatch("it has no value");
  }

  private static ValueInfo constant(OpCall call, String name, Attribute attribute) {
    if (attribute instanceof Attribute.OfTensor stored) {
      return ValueInfo.of(stored.tensor());
    }
    if (attribute instanceof Attribute.Integers integers) {
      List<Long> list = integers.values();
      return listed(name, DataType.INT64, list.size())
          .withContents(Contents.tabulate(list.size(), list::get));
    }
    if (attribute instanceof Attribute.Reals reals) {
      List<Double> list = reals.values();
      return listed(name, DataType.FLOAT, list.size())
          .withContents(FoldResults.reals(DataType.FLOAT, list.size(), list::get));
    }
    if (attribute instanceof Attribute.Texts texts) {
      return listed(name, DataType.STRING, texts.values().size());
    }
    throw call.mismatch("it has no value");
  }

  private static ValueInfo listed(String attribute, DataType type, int count) {
    return attribute.endsWith("s") || count != 1 ? ValueInfo.of(type, count) : ValueInfo.of(type);
  }

  public static List<ValueInfo> shape(OpCall call) {
    long[] sizes = call.shape(0).sizes();
    int start = clamp(call.attributes().integer("start", 0), sizes.length);
    int end = Math.max(start, clamp(call.attributes().integer("end", sizes.length), sizes.length));
    Contents contents = Contents.ofIntegers(Arrays.copyOfRange(sizes, start, end));
    return List.of(ValueInfo.of(DataType.INT64, end - start).withContents(contents));
  }

  private static int clamp(long axis, int rank) {
    return (int) Math.max(0, Math.min(axis < 0 ? axis + rank : axis, rank));
  }

  public static List<ValueInfo> size(OpCall call) {
    return scalar(DataType.INT64, call.shape(0).count());
  }

  static List<ValueInfo> scalar(DataType type, long value) {
    return List.of(ValueInfo.of(type).withContents(Contents.ofIntegers(value)));
  }

  public static List<ValueInfo> constantOfShape(OpCall call) {
    return List.of(ValueInfo.of(filler(call).type(), call.integers(0)));
  }

  public static @Nullable Contents fill(OpCall call, ValueInfo output) {
    Contents filler = filler(call).contents();
    return filler == null ? null : filler.gather(output.shape().count(), i -> 0);
  }

  /** The one value that a ConstantOfShape repeats. */
  public static ValueInfo filler(OpCall call) {
    return call.attributes().byName().get("value") instanceof Attribute.OfTensor stored
        ? ValueInfo.of(stored.tensor())
        : ValueInfo.of(DataType.FLOAT).withContents(Contents.of(TensorData.ofReals(0)));
  }

  public static List<ValueInfo> range(OpCall call) {
    long start = call.integer(0);
    long limit = call.integer(1);
    long step = call.has(2) ? call.integer(2) : 1;
    double realStep = call.has(2) ? call.contents(2).real(0) : 1;
    call.require(realStep != 0, "its step is zero");
    if (!call.type(0).isFloating()) {
      long count = Math.max(0, -Math.floorDiv(Math.subtractExact(start, limit), step));
      return List.of(
          ValueInfo.of(call.type(0), count).withContents(Contents.ramp(count, start, step)));
    }
    double first = call.contents(0).real(0);
    double steps = Math.ceil((call.contents(1).real(0) - first) / realStep);
    call.require(steps < 0x1p62, "it has no end");
    long count = (long) Math.max(0, steps);
    Contents contents = FoldResults.reals(call.type(0), count, i -> first + i * realStep);
    boolean whole = first == (double) start && realStep == (double) step;
    if (contents == null
        && whole
        && call.type(0).bits() >= 32
        && Math.abs(first) + Math.abs(steps * realStep) <= 0x1p24) {
      contents = Contents.ramp(count, start, step);
    }
    return List.of(ValueInfo.of(call.type(0), count).withContents(contents));
  }

  public static List<ValueInfo> random(OpCall call) {
    return List.of(ValueInfo.of(call.type("dtype", DataType.FLOAT), call.integers("shape")));
  }

  public static List<ValueInfo> multinomial(OpCall call) {
    long samples = call.attributes().integer("sample_size", 1);
    return List.of(
        ValueInfo.of(call.type("dtype", DataType.INT32), call.shape(0, 2, 2).size(0), samples));
  }

  public static List<ValueInfo> oneHot(OpCall call) {
    Shape indices = call.shape(0);
    int axis = call.axis(call.attributes().integer("axis", -1), indices.rank() + 1);
    return List.of(ValueInfo.of(call.type(2), indices.inserting(axis, call.integer(1))));
  }
}
