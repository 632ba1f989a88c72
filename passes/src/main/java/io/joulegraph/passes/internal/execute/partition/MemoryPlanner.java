package io.joulegraph.passes.internal.execute.partition;

import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.MemoryUse;
import io.joulegraph.passes.internal.execute.stream.Chunk;
import io.joulegraph.passes.internal.execute.stream.DataParallelSync;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.pipeline.CompiledModel;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.transform.backward.TrainedWeight;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds the memory of stages of one sharded model. It walks each run of steps once, however many
 * plans hold it.
 */
final class MemoryPlanner {
  private final CompiledModel model;
  private final Map<List<Integer>, MemoryUse> inferences = new HashMap<>();
  private final Map<List<Integer>, Long> saved = new HashMap<>();

  MemoryPlanner(CompiledModel model) {
    this.model = model;
  }

  /** The chunks are all of the model's, in order. */
  synchronized List<StageMemory> ofStages(Plan plan, List<Chunk> chunks) {
    return IntStream.range(0, plan.sizes().pipeline())
        .mapToObj(stage -> of(plan, chunks, stage))
        .toList();
  }

  private StageMemory of(Plan plan, List<Chunk> chunks, int stage) {
    List<Chunk> own = ExecutionPlan.ofStage(chunks, plan, stage);
    MemoryUse forward =
        inferences.computeIfAbsent(
            own.stream().flatMap(chunk -> Stream.of(chunk.firstStep(), chunk.endStep())).toList(),
            key -> walk(own));
    long nanoBatches = plan.communication().nanoBatches();
    if (!plan.trains()) {
      return new StageMemory(
          forward.weightBytes(),
          0,
          0,
          Math.multiplyExact(forward.activationBytes(), nanoBatches),
          Math.multiplyExact(forward.cacheBytes(), nanoBatches * plan.pipelining().microBatches()));
    }
    DataParallelSync sync = new DataParallelSync(plan, stage);
    List<TrainedWeight> parameters = Chunk.parameters(own);
    long elsewhere = sum(parameters, each -> each.bytes() - sync.share(each, 3).bytes());
    long activations =
        Math.multiplyExact(
            Math.addExact(forward.activationBytes(), keptBytes(plan, chunks, stage)), nanoBatches);
    return new StageMemory(
        Math.max(0, forward.weightBytes() - elsewhere),
        sum(parameters, each -> sync.share(each, 2).bytes()),
        sum(
            parameters,
            each ->
                Math.multiplyExact(
                    sync.share(each, 1).values(),
                    each.stateBytesPerValue(plan.training().optimizer()))),
        Math.addExact(activations, plan.zeroStage() == 3 ? gatheredBytes(own) : 0),
        0);
  }

  /** What one nano-batch needs on its way forward. */
  private MemoryUse walk(List<Chunk> chunks) {
    int[] order =
        chunks.stream()
            .flatMapToInt(
                chunk -> Arrays.stream(model.shard().order(chunk.firstStep(), chunk.endStep())))
            .toArray();
    List<Shard.LocalStep> steps =
        Arrays.stream(order).mapToObj(model.shard().steps()::get).toList();
    return MemoryUse.of(
        model.program(),
        model.flow(),
        new MemoryUse.Part(
            steps.stream().map(Shard.LocalStep::lowered).toList(),
            steps.stream().map(Shard.LocalStep::unfused).toList(),
            place -> name -> model.folding().tensorName(order[place], name),
            chunks.get(0).firstStep() == 0));
  }

  /** A micro-batch keeps its activations from its forward pass to the end of its backward pass. */
  private long keptBytes(Plan plan, List<Chunk> chunks, int stage) {
    boolean recomputes = plan.training().recompute() == Plan.Recompute.FULL;
    long[] kept = new long[chunks.size()];
    long recomputed = 0;
    for (int index = stage; index < kept.length; index += plan.sizes().pipeline()) {
      Chunk chunk = chunks.get(index);
      long whole = savedBytes(chunk.firstStep(), chunk.endStep());
      kept[index] = recomputes ? 0 : whole;
      List<Integer> bounds = model.layerBounds(chunk.firstStep(), chunk.endStep());
      for (int layer = 0; recomputes && layer < bounds.size() - 1; layer++) {
        int first = bounds.get(layer);
        kept[index] = Math.addExact(kept[index], sum(model.crossing(first), Tensors::bytes));
        recomputed = Math.max(recomputed, savedBytes(first, bounds.get(layer + 1)));
      }
      if (recomputes && plan.defersWeightGradients()) {
        // Weight gradients that are put off need all that was recomputed.
        recomputed =
            Math.multiplyExact(whole, Math.min(stage + 1, plan.pipelining().microBatches()));
      }
    }
    long live = 0;
    long most = 0;
    for (PipelineSlot slot : PipelineSlot.ofStage(plan, stage)) {
      boolean frees = slot.kind() == TaskKind.WEIGHT_GRADIENTS || !plan.defersWeightGradients();
      live =
          Math.addExact(
              live,
              slot.kind() == TaskKind.FORWARD
                  ? kept[slot.chunk()]
                  : frees ? -kept[slot.chunk()] : 0);
      most = Math.max(most, live);
    }
    return Math.addExact(most, recomputed);
  }

  private long savedBytes(int from, int to) {
    return saved.computeIfAbsent(
        List.of(from, to),
        range -> {
          Map<String, Long> byStorage = new HashMap<>();
          long hidden = 0;
          for (int index = from; index < to; index++) {
            long executions = model.shard().steps().get(index).lowered().executions();
            hidden +=
                Math.multiplyExact(model.backward().get(index).savedHiddenBytes(), executions);
            for (Tensor tensor : model.backward().get(index).savedActivations()) {
              byStorage.merge(
                  model.folding().tensorName(index, model.flow().buffer(tensor)),
                  Math.multiplyExact(Tensors.bytes(tensor), executions),
                  Math::max);
            }
          }
          return Math.addExact(hidden, sum(byStorage.values(), bytes -> bytes));
        });
  }

  /** The layer that runs, and the one that is fetched beside it. */
  private long gatheredBytes(List<Chunk> own) {
    long most = 0;
    for (Chunk chunk : own) {
      List<Integer> bounds = model.layerBounds(chunk.firstStep(), chunk.endStep());
      for (int layer = 0; layer < bounds.size() - 1; layer++) {
        int end = bounds.get(Math.min(layer + 2, bounds.size() - 1));
        most = Math.max(most, sum(model.parameters(bounds.get(layer), end), TrainedWeight::bytes));
      }
    }
    return most;
  }

  private static <T> long sum(Collection<T> items, ToLongFunction<T> bytes) {
    return items.stream().mapToLong(bytes).reduce(0, Math::addExact);
  }
}
