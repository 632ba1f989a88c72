package io.joulegraph.graph.internal.bind;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import java.util.Map;

/**
 * The sizes and values that the user gives for one run of the model.
 *
 * @param dimensions sizes by symbol, or by {@code input[axis]}; spaces in a symbol do not count
 * @param shapes whole shapes by input name
 * @param values contents by tensor name: of a scalar input, or of a condition or a trip count
 * @param tripCounts iterations by the name of a Loop whose count depends on data
 */
public record Bindings(
    Map<String, Long> dimensions,
    Map<String, Shape> shapes,
    Map<String, TensorData> values,
    Map<String, Long> tripCounts) {
  public static final Bindings NONE = new Bindings(Map.of(), Map.of(), Map.of(), Map.of());
}
