package io.joulegraph.graph.internal.shapes;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.Arrays;
import java.util.List;

/** Shape rules of text features and classical machine learning, which run on the host. */
public final class ClassicalMlShapes {
  private ClassicalMlShapes() {}

  public static List<ValueInfo> tfIdf(OpCall call) {
    long width = Arrays.stream(call.integers("ngram_indexes")).max().orElse(-1) + 1;
    return List.of(ValueInfo.of(DataType.FLOAT, call.shape(0, 1, 2).with(-1, width)));
  }

  public static List<ValueInfo> labels(OpCall call) {
    Attributes attributes = call.attributes();
    DataType type = DataType.FLOAT;
    if (attributes.byName().get("values_tensor") instanceof Attribute.OfTensor stored) {
      type = stored.tensor().type();
    } else if (attributes.has("values_int64s") || attributes.has("values_strings")) {
      type = attributes.has("values_int64s") ? DataType.INT64 : DataType.STRING;
    } else if (!attributes.has("values_floats")) {
      type = call.type(0) == DataType.STRING ? DataType.INT64 : DataType.STRING;
    }
    return List.of(ValueInfo.of(type, call.shape(0)));
  }

  public static List<ValueInfo> features(OpCall call) {
    Shape shape = call.shape(0, 1);
    Shape rows = shape.rank() == 1 ? shape.inserting(0, 1) : shape;
    return call.result(rows.with(-1, call.shape(1).count()));
  }

  public static List<ValueInfo> trees(OpCall call) {
    DataType type = call.operator().equals("TreeEnsemble") ? call.type(0) : DataType.FLOAT;
    return List.of(
        ValueInfo.of(type, call.shape(0, 2, 2).size(0), call.attributes().integer("n_targets", 1)));
  }
}
