package io.joulegraph.cost.context;

import io.joulegraph.cost.calculus.internal.Require;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The physical state of one device, as the entry or exit context of an element.
 *
 * @param variables each mechanism's state variables, in the order that it wrote them; one that is
 *     absent has the value at which the signatures were characterised
 */
public record Context(Map<String, Double> variables) {
  /** The context in which signatures hold as they are. */
  public static final Context NULL = new Context(Map.of());

  public static final String TEMPERATURE_C = "temperature_c";

  public Context {
    variables.forEach(Require::finite);
    variables = Collections.unmodifiableMap(new LinkedHashMap<>(variables));
  }

  public Context with(String variable, double value) {
    Map<String, Double> changed = new LinkedHashMap<>(variables);
    changed.put(variable, value);
    return new Context(changed);
  }

  public double get(String variable, double otherwise) {
    return variables.getOrDefault(variable, otherwise);
  }
}
