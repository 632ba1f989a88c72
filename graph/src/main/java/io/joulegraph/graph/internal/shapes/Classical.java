package io.joulegraph.graph.internal.shapes;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.Call;
import io.joulegraph.graph.internal.rule.Value;
import java.util.Arrays;
import java.util.List;

/** Text features and classical machine learning, which run on the host. */
public final class Classical {
  private Classical() {}

  public static List<Value> termFrequencies(Call call) {
    long width = Arrays.stream(call.integers("ngram_indexes")).max().orElse(-1) + 1;
    return List.of(Value.of(DataType.FLOAT, call.shape(0, 1, 2).with(-1, width)));
  }

  public static List<Value> labels(Call call) {
    Attributes attributes = call.attributes();
    DataType type = DataType.FLOAT;
    if (attributes.byName().get("values_tensor") instanceof Attribute.OfTensor stored) {
      type = stored.tensor().type();
    } else if (attributes.has("values_int64s") || attributes.has("values_strings")) {
      type = attributes.has("values_int64s") ? DataType.INT64 : DataType.STRING;
    } else if (!attributes.has("values_floats")) {
      type = call.type(0) == DataType.STRING ? DataType.INT64 : DataType.STRING;
    }
    return List.of(Value.of(type, call.shape(0)));
  }

  public static List<Value> features(Call call) {
    Shape shape = call.shape(0, 1);
    Shape rows = shape.rank() == 1 ? shape.inserting(0, 1) : shape;
    return List.of(Value.of(call.type(0), rows.with(-1, call.shape(1).count())));
  }

  public static List<Value> trees(Call call) {
    DataType type = call.operator().equals("TreeEnsemble") ? call.type(0) : DataType.FLOAT;
    return List.of(
        Value.of(type, call.shape(0, 2, 2).size(0), call.attributes().integer("n_targets", 1)));
  }
}
