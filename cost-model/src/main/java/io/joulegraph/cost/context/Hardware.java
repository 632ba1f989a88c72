package io.joulegraph.cost.context;

import io.joulegraph.cost.calculus.internal.Require;
import io.joulegraph.cost.context.internal.mechanism.GpuFigures;
import io.joulegraph.cost.pricing.Gpu;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/**
 * What mechanisms know of a device. docs/context.md lists the figures of the built-in ones.
 *
 * @param name devices of one name share the model error of their figures
 * @param node devices of one node share its fabric and its power budget
 */
public record Hardware(String name, String node, Map<String, Double> figures) {
  /** The relative standard deviation of each mechanism's effect. */
  public static final String CONTEXT_ERROR = "context_error";

  public Hardware {
    figures.forEach(Require::nonNegative);
    figures = Map.copyOf(figures);
  }

  /** A device of which nothing is known yet. A mechanism that lacks its figures does not act. */
  public static Hardware named(String name) {
    return new Hardware(name, "", Map.of());
  }

  /** The figures of a GPU's file, for signatures that hold at its temperature under load. */
  public static Hardware of(Gpu gpu) {
    return new Hardware(gpu.id(), "", GpuFigures.of(gpu));
  }

  public Hardware with(String figure, double value) {
    Map<String, Double> changed = new HashMap<>(figures);
    changed.put(figure, value);
    return new Hardware(name, node, changed);
  }

  public Hardware inNode(String other) {
    return new Hardware(name, other, figures);
  }

  /** Whether all of these figures are known and above zero. */
  public boolean has(String... wanted) {
    return Arrays.stream(wanted).allMatch(figure -> get(figure, 0) > 0);
  }

  public double get(String figure, double otherwise) {
    Double value = figures.get(figure);
    return value == null ? otherwise : value;
  }
}
