package io.joulegraph.passes.internal.routine;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.analysis.Liveness;
import io.joulegraph.passes.internal.transform.backward.BackwardStep;
import io.joulegraph.passes.internal.transform.backward.TrainedWeight;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * A model as one GPU would run all of it.
 *
 * @param backward one for each step; empty in inference
 * @param hasGradient whether a tensor has one; none does in inference
 * @param eager whether a host dispatches each operator
 */
public record ShardedModel(
    Dataflow flow,
    Liveness crossings,
    Shard shard,
    List<BackwardStep> backward,
    Predicate<Tensor> hasGradient,
    boolean eager) {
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
    return crossings.liveBefore(step).stream()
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
