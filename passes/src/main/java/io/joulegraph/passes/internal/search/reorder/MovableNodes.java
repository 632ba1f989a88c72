package io.joulegraph.passes.internal.search.reorder;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.context.Activity;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.MainGraphDependencies;
import io.joulegraph.passes.internal.analysis.Precedence;
import io.joulegraph.passes.internal.execute.context.KernelContext;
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
final class MovableNodes {
  private final Precedence ofNodes;
  private final Precedence ofBlocks;
  private final List<Integer> places = new ArrayList<>();
  private final List<List<Activity>> activities = new ArrayList<>();

  MovableNodes(Graph graph, LoweredProgram program, KernelContext context) {
    Map<Integer, Integer> placeOfId = MainGraphDependencies.placesById(graph);
    int[] placeOfStep =
        program.steps().stream()
            .mapToInt(step -> requireNonNull(placeOfId.get(step.step().node().origin())))
            .toArray();
    ofNodes = dependencies(graph, program, placeOfStep);
    Map<Integer, List<Activity>> byPlace = new HashMap<>();
    List<Integer> running = context.steps();
    for (int index = 0; index < running.size(); index++) {
      int place = placeOfStep[running.get(index)];
      byPlace.computeIfAbsent(place, key -> new ArrayList<>()).add(context.activities().get(index));
    }
    ofBlocks = new Precedence(byPlace.size());
    Map<Integer, Set<Integer>> standsFor = new HashMap<>();
    for (int place : ofNodes.lowestFirst()) {
      Set<Integer> awaited = new HashSet<>();
      for (int node : ofNodes.before(place)) {
        awaited.addAll(standsFor.getOrDefault(node, Set.of()));
      }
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

  private static Precedence dependencies(Graph graph, LoweredProgram program, int[] placeOfStep) {
    Precedence precedence = MainGraphDependencies.dataflow(graph);
    int[] ranks = Precedence.inverse(precedence.lowestFirst());
    // A node that took over the work of others reads their operands too.
    Steps steps =
        Steps.of(program.program(), program.steps().stream().map(LoweredStep::step).toList());
    for (int index = 0; index < steps.size(); index++) {
      int reader = placeOfStep[index];
      for (Tensor input : Tensors.present(steps.get(index).operation().inputs())) {
        steps.producer(input).ifPresent(step -> keep(precedence, ranks, placeOfStep[step], reader));
      }
    }
    return precedence;
  }

  private static void keep(Precedence precedence, int[] ranks, int one, int other) {
    boolean first = ranks[one] < ranks[other];
    precedence.add(first ? one : other, first ? other : one);
  }

  Precedence precedence() {
    return ofBlocks;
  }

  List<Activity> activities(int block) {
    return activities.get(block);
  }

  /** The places of all nodes, with the blocks in that order and the rest near their old ones. */
  int[] nodeOrder(int[] blocks) {
    Precedence chained = ofNodes.copy();
    for (int rank = 1; rank < blocks.length; rank++) {
      chained.add(places.get(blocks[rank - 1]), places.get(blocks[rank]));
    }
    return chained.lowestFirst();
  }
}
