package io.joulegraph.samediff.internal;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.samediff.internal.operators.SameDiffDecompositionRule;
import io.joulegraph.samediff.internal.operators.SameDiffNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A SameDiff graph without its weights.
 *
 * @param losses the variables marked as losses
 */
public record SameDiffGraph(
    List<SameDiffVariable> variables,
    List<SameDiffNode> nodes,
    List<String> losses,
    AnnotationText annotations) {
  private static final String DOMAIN = "org.nd4j";

  /** Each SameDiff node becomes the model's node with the same index, name and operator. */
  public Model toModel() {
    List<String> inputs = new ArrayList<>();
    Map<String, StoredTensor> initializers = new LinkedHashMap<>();
    Map<String, DeclaredType> declared = new LinkedHashMap<>();
    for (SameDiffVariable variable : variables) {
      List<Long> sizes = variable.sizes();
      if (variable.kind() == SameDiffVariable.Kind.PLACEHOLDER || sizes == null) {
        inputs.add(variable.name());
        declared.put(
            variable.name(),
            new DeclaredType.OfTensor(variable.type(), sizes == null ? null : dimensions(sizes)));
      } else {
        Shape shape = Shape.of(sizes.stream().mapToLong(Long::longValue).toArray());
        initializers.put(
            variable.name(), new StoredTensor(variable.type(), shape, variable.values()));
      }
    }
    Graph graph = new Graph(inputs, results(), toNodes(), initializers, declared);
    return new Model(graph, List.of(), Map.of(), annotations.onGraph());
  }

  private List<Node> toNodes() {
    // Training changes the weights on every step, so nothing made from them can be computed ahead.
    Set<String> trained = new HashSet<>();
    if (nodes.stream().anyMatch(call -> call.isGradient())) {
      variables.stream()
          .filter(variable -> variable.kind() == SameDiffVariable.Kind.WEIGHT)
          .forEach(variable -> trained.add(variable.name()));
    }
    List<Node> translated = new ArrayList<>();
    for (SameDiffNode call : nodes) {
      boolean varies = call.isGradient() || call.inputs().stream().anyMatch(trained::contains);
      Attribute rule = new Attribute.Foreign(new SameDiffDecompositionRule(call, varies));
      Attributes attributes = new Attributes(Map.of(Attribute.Foreign.NAME, rule));
      // A merge closes a loop, which would be a cycle. It is unpriced whatever it reads.
      List<String> inputs = call.operator().equals("merge") ? List.of() : call.inputs();
      int id = translated.size();
      List<String> scope = scope(call.name());
      translated.add(
          new Node(
              id, call.name(), DOMAIN, call.operator(), inputs, call.outputs(), attributes, scope));
    }
    return translated;
  }

  /** SameDiff has no list of outputs: whatever no operator reads is one. */
  private List<String> results() {
    Set<String> read = new HashSet<>();
    nodes.forEach(call -> read.addAll(call.inputs()));
    losses.forEach(read::remove);
    return nodes.stream()
        .flatMap(call -> call.outputs().stream())
        .filter(name -> !read.contains(name))
        .toList();
  }

  /** Name scopes are the parts of a name before its last slash. */
  private static List<String> scope(String name) {
    String[] parts = name.split("/", -1);
    return Arrays.stream(parts, 0, parts.length - 1).filter(part -> !part.isEmpty()).toList();
  }

  /** SameDiff names no axis. A first one is the batch, unless a second dynamic one could be. */
  private static List<DeclaredType.Dimension> dimensions(List<Long> sizes) {
    boolean batched = sizes.size() > 1 && sizes.stream().skip(1).allMatch(size -> size >= 0);
    DeclaredType.Dimension dynamic =
        batched ? new DeclaredType.Symbol("batch") : new DeclaredType.Unnamed();
    return sizes.stream().map(size -> size < 0 ? dynamic : new DeclaredType.Fixed(size)).toList();
  }
}
