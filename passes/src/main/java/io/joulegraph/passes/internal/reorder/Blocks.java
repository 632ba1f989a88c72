package io.joulegraph.passes.internal.reorder;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.context.Activity;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Subgraphs;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.context.PassInContext;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The nodes of a main graph that run kernels, numbered in the order in which they run. A function
 * call, a branch or a loop moves as a whole. Nodes that run nothing only pass dependencies on.
 */
final class Blocks {
  private final Precedence ofNodes;
  private final Precedence ofBlocks;
  private final List<Integer> places = new ArrayList<>();
  private final List<List<Activity>> activities = new ArrayList<>();

  Blocks(Graph graph, LoweredProgram program, PassInContext pass) {
    Map<Integer, Integer> placeOfId = placesById(graph);
    int[] placeOfStep =
        program.steps().stream()
            .mapToInt(step -> requireNonNull(placeOfId.get(step.step().node().origin())))
            .toArray();
    ofNodes = dependencies(graph, program, placeOfStep);
    Map<Integer, List<Activity>> byPlace = new HashMap<>();
    for (int index = 0; index < pass.nodes().size(); index++) {
      byPlace
          .computeIfAbsent(placeOfStep[pass.nodes().get(index)], place -> new ArrayList<>())
          .add(pass.activities().get(index));
    }
    ofBlocks = new Precedence(byPlace.size());
    Map<Integer, Set<Integer>> standsFor = new HashMap<>();
    for (int place : ofNodes.lowestFirst()) {
      Set<Integer> awaited = new HashSet<>();
      ofNodes.before(place).forEach(node -> awaited.addAll(standsFor.getOrDefault(node, Set.of())));
      List<Activity> own = byPlace.get(place);
      int block = places.size();
      standsFor.put(place, own == null ? awaited : Set.of(block));
      if (own != null) {
        awaited.forEach(earlier -> ofBlocks.add(earlier, block));
        places.add(place);
        activities.add(own);
      }
    }
  }

  /** For the id of any node, the place in the main graph of the node that it is or lies in. */
  static Map<Integer, Integer> placesById(Graph graph) {
    Map<Integer, Integer> places = new HashMap<>();
    for (int place = 0; place < graph.nodes().size(); place++) {
      Node node = graph.nodes().get(place);
      places.put(node.id(), place);
      for (Graph body : bodies(node)) {
        for (Node inner : body.nodes()) {
          places.put(inner.id(), place);
        }
      }
    }
    return places;
  }

  private static List<Graph> bodies(Node node) {
    return Subgraphs.of(node).stream()
        .flatMap(body -> Subgraphs.withNested(body).stream())
        .toList();
  }

  private static Set<String> localNames(Node node) {
    Set<String> names = new HashSet<>();
    for (Graph body : bodies(node)) {
      names.addAll(body.inputs());
      names.addAll(body.initializers().keySet());
      body.nodes().forEach(inner -> names.addAll(inner.outputs()));
    }
    return names;
  }

  private static Map<String, Integer> makers(Graph graph) {
    Map<String, Integer> makers = new HashMap<>();
    for (int place = 0; place < graph.nodes().size(); place++) {
      for (String output : graph.nodes().get(place).outputs()) {
        makers.put(output, place);
      }
    }
    makers.remove("");
    return makers;
  }

  /** Whether a subgraph defines a name that a node of the main graph defines too. */
  static boolean reusesNames(Graph graph) {
    Map<String, Integer> makers = makers(graph);
    return graph.nodes().stream()
        .flatMap(node -> localNames(node).stream().filter(name -> !node.outputs().contains(name)))
        .anyMatch(makers::containsKey);
  }

  /** What each node reads, itself or in its subgraphs. */
  static Precedence dataflow(Graph graph) {
    Map<String, Integer> makers = makers(graph);
    Precedence precedence = new Precedence(graph.nodes().size());
    for (int place = 0; place < precedence.size(); place++) {
      Node node = graph.nodes().get(place);
      Set<String> local = localNames(node);
      node.inputs().forEach(local::remove);
      for (String name : Subgraphs.namesRead(node)) {
        if (!local.contains(name)) {
          precedence.add(makers.getOrDefault(name, place), place);
        }
      }
    }
    return precedence;
  }

  private static Precedence dependencies(Graph graph, LoweredProgram program, int[] placeOfStep) {
    Precedence precedence = dataflow(graph);
    int[] turns = inverse(precedence.lowestFirst());
    // A node that took over the work of others reads their operands too.
    Steps steps =
        Steps.of(program.program(), program.steps().stream().map(LoweredStep::step).toList());
    for (int index = 0; index < steps.size(); index++) {
      int reader = placeOfStep[index];
      for (Tensor input : Tensors.present(steps.get(index).operation().inputs())) {
        steps.producer(input).ifPresent(step -> keep(precedence, turns, placeOfStep[step], reader));
      }
    }
    return precedence;
  }

  private static void keep(Precedence precedence, int[] turns, int one, int other) {
    boolean first = turns[one] < turns[other];
    precedence.add(first ? one : other, first ? other : one);
  }

  /** Where each item stands in an order. */
  static int[] inverse(int[] order) {
    int[] places = new int[order.length];
    for (int place = 0; place < order.length; place++) {
      places[order[place]] = place;
    }
    return places;
  }

  Precedence precedence() {
    return ofBlocks;
  }

  List<Activity> activities(int block) {
    return activities.get(block);
  }

  /**
   * The places of all nodes, with the blocks in that order and the rest near to where they were.
   */
  int[] nodeOrder(int[] blocks) {
    Precedence chained = ofNodes.copy();
    for (int turn = 1; turn < blocks.length; turn++) {
      chained.add(places.get(blocks[turn - 1]), places.get(blocks[turn]));
    }
    return chained.lowestFirst();
  }
}
