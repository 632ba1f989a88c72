package io.joulegraph.graph.internal.infer;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.LocalFunction;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One activation of a graph: the main one, a function's body, a branch or a loop iteration.
 *
 * @param outer the enclosing frame, whose names a subgraph can read
 * @param site the node that runs it; absent for the main graph
 * @param caller the innermost function call around it
 * @param exports for outputs of an inlined body, the name that the calling node gives them
 * @param values by local name; null marks an optional input that the caller left out
 */
record Frame(
    Graph graph,
    @Nullable Frame outer,
    @Nullable CallSite site,
    @Nullable Caller caller,
    String prefix,
    Map<String, Integer> opsets,
    int depth,
    Map<String, String> exports,
    Map<String, @Nullable ValueInfo> values) {

  /** What a function's body inherits from its call. */
  record Caller(int origin, List<String> scope, Map<String, Attribute> arguments) {}

  static Frame of(Model model) {
    Graph graph = model.graph();
    Map<String, @Nullable ValueInfo> values = new HashMap<>(2 * graph.nodes().size());
    return new Frame(graph, null, null, null, "", model.opsets(), 0, Map.of(), values);
  }

  /** {@code suffix} keeps the names of different iterations apart. */
  static Frame ofSubgraph(CallSite site, Graph graph, String suffix) {
    Frame outer = site.frame();
    return nested(site, graph, outer, outer.caller, suffix, outer.opsets);
  }

  static Frame ofCall(CallSite site, LocalFunction function) {
    Frame outer = site.frame();
    Map<String, Attribute> arguments = new HashMap<>(function.defaults().byName());
    arguments.putAll(site.call().attributes().byName());
    List<String> scope = new ArrayList<>(site.scope());
    scope.add(site.call().name().substring(outer.prefix.length()));
    Map<String, Integer> opsets = new HashMap<>(outer.opsets);
    opsets.putAll(function.opsets());
    Caller caller = new Caller(site.origin(), List.copyOf(scope), arguments);
    return nested(site, function.body(), null, caller, "", opsets);
  }

  private static Frame nested(
      CallSite site,
      Graph graph,
      @Nullable Frame outer,
      @Nullable Caller caller,
      String suffix,
      Map<String, Integer> opsets) {
    String prefix = site.call().name() + suffix + "/";
    int depth = site.frame().depth + 1;
    return new Frame(
        graph, outer, site, caller, prefix, opsets, depth, new HashMap<>(), new HashMap<>());
  }

  boolean has(String name) {
    return name.isEmpty() || values.containsKey(name) || (outer != null && outer.has(name));
  }

  @Nullable ValueInfo get(String name) {
    ValueInfo value = values.get(name);
    return value != null || outer == null ? value : outer.get(name);
  }

  String nameOf(Node node, int index) {
    String own =
        node.name().isEmpty()
            ? node.operator() + "_" + (caller == null ? node.id() : index)
            : node.name();
    return prefix.isEmpty() ? own : prefix + own;
  }

  /** The name that a tensor of this frame has in the program, unless another has taken it. */
  String nameOf(String local) {
    return exports.getOrDefault(local, prefix + local);
  }

  /**
   * The other name by which a user can bind a tensor. The names in a function's body are not
   * unique.
   */
  String aliasOf(String local) {
    return caller == null ? local : "";
  }

  List<String> scopeOf(Node node) {
    if (site != null && node.scope().isEmpty()) {
      return outer == null ? requireNonNull(caller).scope() : site.scope();
    }
    if (caller == null) {
      return node.scope();
    }
    List<String> scope = new ArrayList<>(caller.scope());
    scope.addAll(node.scope());
    return List.copyOf(scope);
  }

  /** A node's attributes with references to the caller's filled in, or dropped if it gave none. */
  Attributes attributesOf(Node node) {
    if (caller == null || node.attributes().byName().isEmpty()) {
      return node.attributes();
    }
    Map<String, Attribute> resolved = new LinkedHashMap<>();
    for (Map.Entry<String, Attribute> entry : node.attributes().byName().entrySet()) {
      Attribute value =
          entry.getValue() instanceof Attribute.Reference reference
              ? caller.arguments().get(reference.name())
              : entry.getValue();
      if (value != null) {
        resolved.put(entry.getKey(), value);
      }
    }
    return new Attributes(Collections.unmodifiableMap(resolved));
  }
}
