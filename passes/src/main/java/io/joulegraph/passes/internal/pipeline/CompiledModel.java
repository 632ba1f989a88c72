package io.joulegraph.passes.internal.pipeline;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.analysis.LayerFolding;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.transform.backward.BackwardStep;
import io.joulegraph.passes.internal.transform.backward.TrainedWeight;
import io.joulegraph.passes.internal.transform.shard.Shard;
import io.joulegraph.passes.internal.transform.shard.ShardFusion;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * What the passes leave: the kernels and collectives of one GPU's shard of every layer.
 *
 * @param lowered what the passes ran on, which lacks the layers that {@code folding} took out
 * @param shard has a step for every node. Its tensors have their names in {@code lowered}, which
 *     {@link #flow} knows them by.
 * @param backward one for each step; empty in inference
 * @param fusion what the fusion pass considered, if it ran on the whole model
 * @param assumptions those of the runtime and the dtype
 */
public record CompiledModel(
    LoweredModel lowered,
    LayerFolding folding,
    Shard shard,
    List<BackwardStep> backward,
    Optional<ShardFusion> fusion,
    List<String> assumptions) {
  /** The whole model as it was inferred. */
  public Program program() {
    return folding.whole();
  }

  public boolean dispatchedByHost() {
    return lowered.program().dispatchedByHost();
  }

  public Dataflow flow() {
    return lowered.flow();
  }

  /**
   * What runs for a step, with the tensors of its own layer. Follow buffers from step to step by
   * these.
   */
  public LoweredStep withOwnTensors(int index) {
    LoweredStep shared = shard.steps().get(index).lowered();
    Step step = shared.step();
    if (!folding.folds() || !step.readsData()) {
      return shared;
    }
    UnaryOperator<Tensor> rename = tensor -> tensor.named(folding.tensorName(index, tensor.name()));
    var inputs = Tensors.map(step.operation().inputs(), rename);
    var outputs = Tensors.map(step.operation().outputs(), rename);
    return new LoweredStep(step.withTensors(inputs, outputs), shared.lowering());
  }

  public int stepCount() {
    return shard.steps().size();
  }

  public boolean hasGradient(Tensor tensor) {
    return !backward.isEmpty() && lowered.gradients().hasGradient(tensor);
  }

  /** The first step of each layer, and then the number of steps. */
  public List<Integer> layerBounds() {
    return layerBounds(0, stepCount());
  }

  /** The first step of each layer in a range of steps, and then the range's end. */
  public List<Integer> layerBounds(int from, int to) {
    List<Integer> bounds = new ArrayList<>(List.of(from));
    BitSet folded = lowered.layerStarts();
    for (int step = from + 1; step < to; step++) {
      if (folded.get(folding.folded(step))) {
        bounds.add(step);
      }
    }
    bounds.add(to);
    return bounds;
  }

  /** The trained weights that those steps read, each once, at the largest share that any needs. */
  public List<TrainedWeight> parameters(int from, int to) {
    List<BackwardStep> steps = backward.isEmpty() ? List.of() : backward.subList(from, to);
    return distinct(steps.stream().flatMap(step -> step.weights().stream()));
  }

  public static List<TrainedWeight> distinct(Stream<TrainedWeight> parameters) {
    Map<String, TrainedWeight> byName = new LinkedHashMap<>();
    BinaryOperator<TrainedWeight> larger =
        BinaryOperator.maxBy(Comparator.comparingLong(TrainedWeight::bytes));
    parameters.forEach(parameter -> byName.merge(parameter.name(), parameter, larger));
    return List.copyOf(byName.values());
  }

  /** One GPU's share of the tensors that cross a cut just before that step, for one nano-batch. */
  public List<Tensor> crossing(int step) {
    List<Tensor> live = new ArrayList<>();
    for (var span : lowered.liveness().liveBefore(folding.folded(step))) {
      Step producer = shard.steps().get(folding.unfolded(span.producer())).step();
      live.add(requireNonNull(producer.operation().outputs().get(span.outputIndex())));
    }
    return live.stream().filter(tensor -> tensor.shape() != null).toList();
  }
}
