package io.joulegraph.passes.internal.transform.fusion.rewrite;

import io.joulegraph.graph.internal.Node;
import io.joulegraph.passes.internal.transform.fusion.pattern.Replacement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Inserts replacements into the main graph, names their nodes, and shares identical preparation
 * nodes.
 */
final class ReplacementInserter {
  /** An exporter puts a step or two between a weight and its GEMM. */
  private static final int MAX_HOISTED = 4;

  private static final Set<String> HOISTABLE = Set.of("Transpose", "Identity", "Cast");

  private final MainGraphIndex graph;
  private final FreshNames names;
  private final Map<Integer, List<Node>> replacements = new HashMap<>();
  private final Map<List<Object>, String> prepared = new HashMap<>();

  ReplacementInserter(MainGraphIndex graph, FreshNames names) {
    this.graph = graph;
    this.names = names;
  }

  Map<Integer, List<Node>> replacements() {
    return replacements;
  }

  /** The id of the earliest node whose output the replacement takes over. */
  int position(Replacement replacement) {
    return replaced(replacement).mapToInt(Node::id).min().orElseThrow();
  }

  private Stream<Node> replaced(Replacement replacement) {
    return replacement.nodes().get(replacement.nodes().size() - 1).outputs().stream()
        .map(output -> graph.producer(output).orElseThrow());
  }

  /** Whether every input is defined before its position, or can be hoisted there. */
  boolean canInsert(Replacement replacement) {
    int position = position(replacement);
    return replacement.nodes().stream()
        .flatMap(node -> node.inputs().stream())
        .map(input -> lateProducers(input, position))
        .allMatch(ReplacementInserter::canHoist);
  }

  private static boolean canHoist(List<Node> late) {
    return late.size() <= MAX_HOISTED
        && late.stream()
            .allMatch(node -> node.domain().isEmpty() && HOISTABLE.contains(node.operator()));
  }

  /** The chain of producers of a value that come at or after the position, the latest first. */
  private List<Node> lateProducers(String name, int position) {
    List<Node> late = new ArrayList<>();
    Optional<Node> producer = graph.producer(name);
    while (producer.isPresent() && producer.get().id() >= position && late.size() <= MAX_HOISTED) {
      late.add(producer.get());
      producer = producer.get().inputs().stream().findFirst().flatMap(graph::producer);
    }
    return late;
  }

  /** Replacements must come in the order of their positions. */
  void add(Replacement replacement, String name) {
    int position = position(replacement);
    List<Node> nodes = new ArrayList<>();
    Map<String, String> renamed = new HashMap<>();
    for (Node node : replacement.nodes()) {
      List<String> inputs = new ArrayList<>();
      for (String input : node.inputs()) {
        inputs.add(
            renamed.containsKey(input) ? renamed.get(input) : hoisted(input, position, nodes));
      }
      String output = node.outputs().get(0);
      if (node.id() == Replacement.PREPARATION) {
        renamed.put(output, prepare(node, inputs, nodes));
        continue;
      }
      String fresh = names.fresh();
      List<String> outputs =
          output.startsWith(Replacement.TEMPORARY) ? List.of(fresh) : node.outputs();
      renamed.put(output, outputs.get(0));
      nodes.add(copy(node, position, name.isEmpty() ? fresh : name + "_" + fresh, inputs, outputs));
    }
    replaced(replacement)
        .forEach(old -> replacements.put(old.id(), old.id() == position ? nodes : List.of()));
  }

  private String hoisted(String name, int position, List<Node> into) {
    List<Node> late = lateProducers(name, position);
    String value = late.isEmpty() ? name : late.get(late.size() - 1).inputs().get(0);
    for (int i = late.size() - 1; i >= 0; i--) {
      value = prepare(late.get(i), List.of(value), into);
    }
    return value;
  }

  private String prepare(Node node, List<String> inputs, List<Node> into) {
    return prepared.computeIfAbsent(
        List.of(node.operator(), inputs, node.attributes()),
        key -> {
          String fresh = names.fresh();
          into.add(copy(node, Replacement.PREPARATION, fresh, inputs, List.of(fresh)));
          return fresh;
        });
  }

  private static Node copy(Node node, int id, String name, List<String> in, List<String> out) {
    return new Node(id, name, "", node.operator(), in, out, node.attributes(), List.of());
  }
}
