package io.joulegraph.passes.internal.pipeline;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.transform.backward.BackwardStep;
import io.joulegraph.passes.internal.transform.backward.TrainedWeight;
import io.joulegraph.passes.internal.transform.shard.Shard;
import io.joulegraph.passes.internal.transform.shard.ShardFusion;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What the passes leave: the kernels and collectives of one GPU's shard of every layer.
 *
 * @param backward one for each step; empty in inference
 * @param fusion what the fusion pass considered, if it ran
 * @param assumptions those of the runtime and the dtype
 */
public record CompiledModel(
    LoweredModel whole,
    Shard shard,
    List<BackwardStep> backward,
    Optional<ShardFusion> fusion,
    List<String> assumptions) {
  public Dataflow flow() {
    return whole.flow();
  }

  public int stepCount() {
    return shard.steps().size();
  }

  public boolean hasGradient(Tensor tensor) {
    return !backward.isEmpty() && whole.gradients().hasGradient(tensor);
  }

  /** The first step of each layer in a range of steps, and then the range's end. */
  public List<Integer> layerBounds(int from, int to) {
    List<Integer> bounds = new ArrayList<>(List.of(from));
    whole.layerBounds().stream().filter(bound -> bound > from && bound < to).forEach(bounds::add);
    bounds.add(to);
    return bounds;
  }

  /** The trained weights that those steps read, each once, at the largest share that any needs. */
  public List<TrainedWeight> parameters(int from, int to) {
    return distinct(
        backward.isEmpty()
            ? Stream.of()
            : backward.subList(from, to).stream().flatMap(step -> step.weights().stream()));
  }

  public static List<TrainedWeight> distinct(Stream<TrainedWeight> parameters) {
    Map<String, TrainedWeight> byName = new LinkedHashMap<>();
    parameters.forEach(
        parameter ->
            byName.merge(
                parameter.name(),
                parameter,
                (one, other) -> other.bytes() > one.bytes() ? other : one));
    return List.copyOf(byName.values());
  }

  /** One GPU's share of the tensors that cross a cut just before that step, for one nano-batch. */
  public List<Tensor> crossing(int step) {
    return whole.liveness().liveBefore(step).stream()
        .map(
            span ->
                requireNonNull(
                    shard
                        .steps()
                        .get(span.producer())
                        .step()
                        .operation()
                        .outputs()
                        .get(span.outputIndex())))
        .filter(tensor -> tensor.shape() != null)
        .toList();
  }
}
