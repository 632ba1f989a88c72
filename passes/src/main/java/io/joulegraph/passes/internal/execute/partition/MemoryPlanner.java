package io.joulegraph.passes.internal.execute.partition;

import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.MemoryUse;
import io.joulegraph.passes.internal.execute.stream.Chunk;
import io.joulegraph.passes.internal.execute.stream.DataParallelSync;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.pipeline.CompiledModel;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.transform.backward.TrainedWeight;
import java.util.ArrayList;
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
  private final Map<List<Integer>, Inference> inferences = new HashMap<>();
  private final Map<List<Integer>, Long> saved = new HashMap<>();

  /** What one nano-batch needs on its way forward. */
  private record Inference(long weightBytes, long workingBytes, long cacheBytes) {}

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
    Inference pass =
        inferences.computeIfAbsent(
            own.stream().flatMap(chunk -> Stream.of(chunk.firstStep(), chunk.endStep())).toList(),
            key -> walk(own));
    long nanoBatches = plan.communication().nanoBatches();
    if (!plan.trains()) {
      return new StageMemory(
          pass.weightBytes,
          0,
          0,
          Math.multiplyExact(pass.workingBytes, nanoBatches),
          Math.multiplyExact(pass.cacheBytes, nanoBatches * plan.pipelining().microBatches()));
    }
    DataParallelSync sync = new DataParallelSync(plan);
    List<TrainedWeight> parameters = Chunk.parameters(own);
    long elsewhere = sum(parameters, each -> each.bytes() - sync.share(each, 3).bytes());
    long activations =
        Math.multiplyExact(
            Math.addExact(pass.workingBytes, keptBytes(plan, chunks, stage)), nanoBatches);
    return new StageMemory(
        Math.max(0, pass.weightBytes - elsewhere),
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

  private Inference walk(List<Chunk> chunks) {
    List<LoweredStep> steps = new ArrayList<>();
    long cache = 0;
    for (Chunk chunk : chunks) {
      for (int index : model.shard().order(chunk.firstStep(), chunk.endStep())) {
        steps.add(model.withOwnTensors(index));
        Step step = model.shard().steps().get(index).lowered().step();
        for (Tensor output : step.operation().outputs()) {
          if (output != null
              && output.shape() != null
              && !step.isAbsorbed()
              && model.flow().isKvCache(output)) {
            cache = Math.addExact(cache, Tensors.bytes(output));
          }
        }
      }
    }
    MemoryUse memory = MemoryUse.of(new LoweredProgram(model.program(), steps, false, List.of()));
    return new Inference(
        memory.weightBytes(), Math.max(0, memory.activationBytes() - cache), cache);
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
          for (int index = from; index < to; index++) {
            long executions = model.shard().steps().get(index).lowered().executions();
            for (Tensor tensor : model.backward().get(index).savedActivations()) {
              byStorage.merge(
                  model.folding().tensorName(index, model.flow().buffer(tensor)),
                  Math.multiplyExact(Tensors.bytes(tensor), executions),
                  Math::max);
            }
          }
          return sum(byStorage.values(), bytes -> bytes);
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
