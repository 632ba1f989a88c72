package io.joulegraph.passes.internal.transform.fusion.rewrite;

import io.joulegraph.graph.internal.Node;
import io.joulegraph.passes.internal.transform.fusion.pattern.Replacement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Places spellings in the main graph, names their nodes, and shares what they prepare alike. */
final class ReplacementInserter {
  /** An exporter puts a step or two between a weight and its product. */
  private static final int MOST_HOISTED = 4;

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

  /** The first of the nodes whose results the spelling makes, which it takes the place of. */
  static Node place(MainGraphIndex graph, Replacement spelling) {
    return replaced(graph, spelling).min(Comparator.comparingInt(Node::id)).orElseThrow();
  }

  private static Stream<Node> replaced(MainGraphIndex graph, Replacement spelling) {
    return spelling.nodes().get(spelling.nodes().size() - 1).outputs().stream()
        .map(output -> graph.producer(output).orElseThrow());
  }

  /** Whether all that it reads is made before its place, or can be. */
  static boolean canPlace(MainGraphIndex graph, Replacement spelling) {
    int place = place(graph, spelling).id();
    return spelling.nodes().stream()
        .flatMap(node -> node.inputs().stream())
        .allMatch(
            input -> {
              List<Node> late = madeLate(graph, input, place);
              return late.size() <= MOST_HOISTED
                  && late.stream()
                      .allMatch(
                          node -> node.domain().isEmpty() && HOISTABLE.contains(node.operator()));
            });
  }

  /** Last first. */
  private static List<Node> madeLate(MainGraphIndex graph, String name, int place) {
    List<Node> late = new ArrayList<>();
    Optional<Node> producer = graph.producer(name);
    while (producer.isPresent() && producer.get().id() >= place && late.size() <= MOST_HOISTED) {
      late.add(producer.get());
      producer = producer.get().inputs().stream().findFirst().flatMap(graph::producer);
    }
    return late;
  }

  /** Spellings must come in the order of their places. */
  void add(Replacement spelling, String name) {
    int place = place(graph, spelling).id();
    List<Node> nodes = new ArrayList<>();
    Map<String, String> renamed = new HashMap<>();
    for (Node node : spelling.nodes()) {
      List<String> inputs =
          node.inputs().stream()
              .map(
                  input ->
                      renamed.containsKey(input)
                          ? renamed.get(input)
                          : hoisted(input, place, nodes))
              .toList();
      String output = node.outputs().get(0);
      if (node.id() == Replacement.PREPARATION) {
        renamed.put(output, prepare(node, inputs, nodes));
        continue;
      }
      String fresh = names.fresh();
      List<String> outputs =
          output.startsWith(Replacement.TEMPORARY) ? List.of(fresh) : node.outputs();
      renamed.put(output, outputs.get(0));
      nodes.add(
          new Node(
              place,
              name.isEmpty() ? fresh : name + "_" + fresh,
              "",
              node.operator(),
              inputs,
              outputs,
              node.attributes(),
              List.of()));
    }
    replaced(graph, spelling)
        .forEach(old -> replacements.put(old.id(), old.id() == place ? nodes : List.of()));
  }

  private String hoisted(String name, int place, List<Node> into) {
    List<Node> late = madeLate(graph, name, place);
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
          into.add(
              new Node(
                  Replacement.PREPARATION,
                  fresh,
                  "",
                  node.operator(),
                  inputs,
                  List.of(fresh),
                  node.attributes(),
                  List.of()));
          return fresh;
        });
  }
}
