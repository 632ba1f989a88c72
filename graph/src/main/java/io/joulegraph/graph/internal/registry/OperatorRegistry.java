package io.joulegraph.graph.internal.registry;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The operators that inference knows: the built-in table and any that a user adds. */
public final class OperatorRegistry {
  private static final OperatorRegistry STANDARD = new OperatorRegistry(Map.of());

  private final Map<List<String>, Function<Operation, List<Tensor>>> custom;

  private OperatorRegistry(Map<List<String>, Function<Operation, List<Tensor>>> custom) {
    this.custom = custom;
  }

  public static OperatorRegistry standard() {
    return STANDARD;
  }

  /**
   * Adds an operator of kind {@link OpKind#CUSTOM}, in place of any built-in one or local function
   * of that name. The rule is called once every input has a shape, with an operation that has no
   * outputs yet; only the type and shape of the tensors that it returns count.
   */
  public OperatorRegistry withCustom(
      String domain, String name, Function<Operation, List<Tensor>> rule) {
    Map<List<String>, Function<Operation, List<Tensor>>> rules = new HashMap<>(custom);
    rules.put(List.of(domain, name), rule);
    return new OperatorRegistry(Map.copyOf(rules));
  }

  /** The shape rule of a custom operator; null if there is none of that name. */
  public @Nullable Function<Operation, List<Tensor>> custom(String domain, String name) {
    return custom.isEmpty() ? null : custom.get(List.of(domain, name));
  }
}
