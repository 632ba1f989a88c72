package io.joulegraph.passes.internal.pipeline;

import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.analysis.LayerFolding;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.transform.backward.BackwardStep;
import io.joulegraph.passes.internal.transform.backward.TrainedWeight;
import io.joulegraph.passes.internal.transform.shard.CollectiveOp;
import io.joulegraph.passes.internal.transform.shard.Shard;
import io.joulegraph.passes.internal.transform.shard.ShardFusion;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Gives every step of the whole program the results of the folded step that stands for it. Equal
 * layers then share their kernels and their tensors' names, but each has its own nodes and trained
 * weights.
 */
final class LayerUnfolding {
  private final LayerFolding folding;
  private final Shard shard;
  private final List<BackwardStep> backward;
  private final List<Operation> nodes;

  /** The folded step named by a note such as "fused into the kernel of x"; -1 for none. */
  private final Map<String, Integer> namedSteps = new HashMap<>();

  private LayerUnfolding(CompiledModel folded, LayerFolding folding) {
    this.folding = folding;
    shard = folded.shard();
    backward = folded.backward();
    nodes = folding.whole().operations();
  }

  /**
   * Empty where the passes treated equal layers differently, as when column- and row-parallel GEMMs
   * alternate, where a fusion spans them, as sibling GEMMs on an encoder's output do, or where
   * views hand an activation on past the next layer.
   */
  static Optional<CompiledModel> of(CompiledModel folded, LayerFolding folding) {
    LayerUnfolding unfolding = new LayerUnfolding(folded, folding);
    int first = folding.representative();
    int period = folding.period();
    var fusions = folded.fusion().stream().flatMap(ShardFusion::considered);
    boolean relayed =
        folded.lowered().liveness().liveBefore(first + period).stream()
            .anyMatch(range -> range.producer() < first && range.producer() >= first - period);
    if (relayed
        || fusions.anyMatch(members -> spans(members, first, period))
        || !IntStream.range(first, first + period).allMatch(unfolding::repeats)) {
      return Optional.empty();
    }
    List<Shard.LocalStep> steps = new ArrayList<>();
    List<Integer> positions = new ArrayList<>();
    List<BackwardStep> backward = new ArrayList<>();
    Shard shard = folded.shard();
    for (int step = 0; step < unfolding.nodes.size(); step++) {
      int source = folding.folded(step);
      steps.add(unfolding.local(step));
      if (!shard.positions().isEmpty()) {
        positions.add(shard.positions().get(source) + step - source);
      }
      if (!folded.backward().isEmpty()) {
        backward.add(unfolding.backward(step));
      }
    }
    Shard whole = new Shard(steps, positions, List.of(), shard.notes());
    return Optional.of(
        new CompiledModel(
            folded.lowered(), folding, whole, backward, Optional.empty(), folded.assumptions()));
  }

  private static boolean spans(List<Integer> members, int first, int period) {
    int last = members.get(members.size() - 1);
    return last - members.get(0) > period && members.get(0) < first + period && last >= first;
  }

  private boolean repeats(int step) {
    return results(step).equals(results(step - folding.period()));
  }

  /** What the passes found for a folded step, without any name. */
  private List<Object> results(int step) {
    Shard.LocalStep local = shard.steps().get(step);
    List<Object> results =
        new ArrayList<>(
            List.of(local.lowered().lowering().launches(), local.weightShards(), local.splitBy()));
    for (CollectiveOp each : local.collectives()) {
      results.add(List.of(each.group(), each.kind(), each.when(), each.bytes()));
    }
    local.lowered().step().outputs().forEach(output -> results.add(Tensors.shape(output)));
    results.add(shard.positions().isEmpty() ? 0 : shard.positions().get(step) - step);
    if (!backward.isEmpty()) {
      results.add(
          List.of(backward.get(step).inputGradients(), backward.get(step).weightGradients()));
    }
    return results;
  }

  private Shard.LocalStep local(int step) {
    Shard.LocalStep local = shard.steps().get(folding.folded(step));
    LoweredStep lowered = atNode(local.lowered(), step);
    return new Shard.LocalStep(
        local.unfused() == local.lowered() ? lowered : atNode(local.unfused(), step),
        lowered,
        local.macs(),
        local.collectives(),
        local.weightShards(),
        local.splitBy());
  }

  private LoweredStep atNode(LoweredStep folded, int step) {
    String because = folded.step().absorbedBecause();
    if (because == null) {
      return new LoweredStep(
          new Step(nodes.get(step), folded.step().operation(), null), folded.lowering());
    }
    int named = namedSteps.computeIfAbsent(because, this::namedStep);
    if (named >= 0) {
      String start = because.substring(0, because.length() - foldedName(named).length());
      because = start + nodes.get(named + step - folding.folded(step)).name();
    }
    return new LoweredStep(
        new Step(nodes.get(step), folded.step().operation(), because), new Lowering.Free(because));
  }

  private int namedStep(String note) {
    return IntStream.range(0, shard.steps().size())
        .filter(step -> note.endsWith(foldedName(step)) && note.endsWith(" of " + foldedName(step)))
        .findFirst()
        .orElse(-1);
  }

  private String foldedName(int step) {
    return shard.steps().get(step).step().node().name();
  }

  private BackwardStep backward(int step) {
    BackwardStep folded = backward.get(folding.folded(step));
    if (folded.weights().isEmpty()) {
      return folded;
    }
    List<TrainedWeight> weights = new ArrayList<>();
    for (TrainedWeight each : folded.weights()) {
      String name = folding.tensorName(step, each.name());
      weights.add(new TrainedWeight(name, each.values(), each.bytesPerValue(), each.expert()));
    }
    return folded.withWeights(weights);
  }
}
