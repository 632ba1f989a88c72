package io.joulegraph.passes.internal.schedule;

import io.joulegraph.passes.internal.LoweredProgram;
import io.joulegraph.passes.internal.backward.BackwardStep;
import io.joulegraph.passes.internal.backward.Parameter;
import io.joulegraph.passes.internal.estimate.Memory;
import io.joulegraph.passes.internal.flow.Dataflow;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.routine.Chunk;
import io.joulegraph.passes.internal.routine.Replication;
import io.joulegraph.passes.internal.routine.ShardedModel;
import io.joulegraph.passes.internal.step.Tensors;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.stream.LongStream;

/**
 * The most that one GPU holds, without a runtime's workspace or an allocator's slack.
 *
 * @param activationBytes those kept for the backward pass, those in use, and weights that ZeRO 3
 *     has gathered
 */
public record StageMemory(
    long weightBytes,
    long gradientBytes,
    long optimizerBytes,
    long activationBytes,
    long cacheBytes) {
  public long totalBytes() {
    return LongStream.of(weightBytes, gradientBytes, optimizerBytes, activationBytes, cacheBytes)
        .reduce(0, Math::addExact);
  }

  /** The chunks are all of the model's, in order. */
  static StageMemory of(ShardedModel model, Plan plan, List<Chunk> chunks, int stage) {
    List<Chunk> own = Iteration.ofStage(chunks, plan, stage);
    BitSet held = new BitSet();
    own.forEach(chunk -> held.set(chunk.firstStep(), chunk.endStep()));
    List<LoweredStep> steps =
        model.shard().order().stream()
            .filter(held::get)
            .map(step -> model.shard().steps().get(step).lowered())
            .toList();
    Memory pass = Memory.of(new LoweredProgram(model.flow().program(), steps, false, List.of()));
    long nanoBatches = plan.communication().nanoBatches();
    long cache = cacheBytes(model.flow(), steps);
    long working = Math.multiplyExact(Math.max(0, pass.activationBytes() - cache), nanoBatches);
    if (!plan.trains()) {
      return new StageMemory(
          pass.weightBytes(),
          0,
          0,
          working,
          Math.multiplyExact(cache, nanoBatches * plan.pipelining().microBatches()));
    }
    Replication replication = new Replication(plan);
    List<Parameter> parameters = Iteration.parameters(own);
    long elsewhere = sum(parameters, each -> each.bytes() - replication.share(each, 3).bytes());
    return new StageMemory(
        Math.max(0, pass.weightBytes() - elsewhere),
        sum(parameters, each -> replication.share(each, 2).bytes()),
        sum(
            parameters,
            each ->
                Math.multiplyExact(
                    replication.share(each, 1).values(),
                    each.stateBytesPerValue(plan.training().optimizer()))),
        working
            + Math.multiplyExact(keptBytes(model, plan, chunks, stage), nanoBatches)
            + (plan.zeroStage() == 3 ? gatheredBytes(model, own) : 0),
        0);
  }

  private static long cacheBytes(Dataflow flow, List<LoweredStep> steps) {
    return sum(
        steps.stream()
            .filter(step -> !step.step().isAbsorbed())
            .flatMap(step -> Tensors.present(step.step().runs().outputs()).stream())
            .filter(output -> flow.isCache(output) && output.shape() != null)
            .toList(),
        Tensors::bytes);
  }

  /** A micro-batch keeps its activations from its forward pass to the end of its backward pass. */
  private static long keptBytes(ShardedModel model, Plan plan, List<Chunk> chunks, int stage) {
    boolean recomputes = plan.training().recompute() == Plan.Recompute.FULL;
    long[] kept = new long[chunks.size()];
    long recomputed = 0;
    for (int index = stage; index < kept.length; index += plan.sizes().pipeline()) {
      Chunk chunk = chunks.get(index);
      kept[index] = recomputes ? 0 : savedBytes(model, chunk.firstStep(), chunk.endStep());
      for (int layer = 0; recomputes && layer < chunk.layers(); layer++) {
        int first = chunk.bounds().get(layer);
        long saved = savedBytes(model, first, chunk.bounds().get(layer + 1));
        kept[index] += sum(model.crossing(first), Tensors::bytes);
        // Weight gradients that are put off need all that was recomputed.
        recomputed =
            plan.defersWeightGradients()
                ? recomputed + saved * Math.min(stage + 1, plan.pipelining().microBatches())
                : Math.max(recomputed, saved);
      }
    }
    long live = 0;
    long most = 0;
    for (Turn turn : Turn.ofStage(plan, stage)) {
      boolean frees = turn.kind() == TaskKind.WEIGHT_GRADIENTS || !plan.defersWeightGradients();
      live =
          Math.addExact(
              live,
              turn.kind() == TaskKind.FORWARD
                  ? kept[turn.chunk()]
                  : frees ? -kept[turn.chunk()] : 0);
      most = Math.max(most, live);
    }
    return Math.addExact(most, recomputed);
  }

  private static long savedBytes(ShardedModel model, int from, int to) {
    Map<String, Long> byStorage = new HashMap<>();
    for (BackwardStep step : model.backward().subList(from, to)) {
      step.saved()
          .forEach(
              tensor ->
                  byStorage.merge(model.flow().storage(tensor), Tensors.bytes(tensor), Math::max));
    }
    return sum(byStorage.values(), bytes -> bytes);
  }

  /** The layer that runs, and the one that is fetched beside it. */
  private static long gatheredBytes(ShardedModel model, List<Chunk> own) {
    long most = 0;
    for (Chunk chunk : own) {
      for (int layer = 0; layer < chunk.layers(); layer++) {
        most =
            Math.max(
                most,
                sum(
                    model.parameters(
                        chunk.bounds().get(layer),
                        chunk.bounds().get(Math.min(layer + 2, chunk.layers()))),
                    Parameter::bytes));
      }
    }
    return most;
  }

  private static <T> long sum(Collection<T> items, ToLongFunction<T> bytes) {
    return items.stream().mapToLong(bytes).reduce(0, Math::addExact);
  }
}
