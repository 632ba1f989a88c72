package io.joulegraph.passes.internal.execute.stream;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.execute.stream.Instruction.Run;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.pipeline.CompiledModel;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.transform.backward.Autodiff;
import io.joulegraph.passes.internal.transform.backward.BackwardStep;
import io.joulegraph.passes.internal.transform.backward.TrainedWeight;
import io.joulegraph.passes.internal.transform.shard.CollectiveOp;
import io.joulegraph.passes.internal.transform.shard.CollectiveOp.When;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Writes the forward and backward programs of a chunk. */
public final class ChunkBuilder {
  private static final double MIB = 1 << 20;

  private final CompiledModel model;
  private final Plan plan;
  private final ClusterTopology cluster;
  private final DataParallelSync sync;
  private final List<Integer> bounds;

  private ChunkBuilder(CompiledModel model, Plan plan, int stage, List<Integer> bounds) {
    this.model = model;
    this.plan = plan;
    this.bounds = bounds;
    cluster = new ClusterTopology(plan, stage);
    sync = new DataParallelSync(plan, cluster);
  }

  /** The steps from {@code first} up to {@code end}, as that stage runs them. */
  public static Chunk chunk(CompiledModel model, Plan plan, int stage, int first, int end) {
    // Only ZeRO 3 and recomputation act layer by layer, and both are for training.
    ChunkBuilder builder =
        new ChunkBuilder(
            model,
            plan,
            stage,
            plan.trains() ? model.layerBounds(first, end) : List.of(first, end));
    boolean defers = plan.defersWeightGradients();
    StreamProgram none = StreamProgram.of(List.of());
    List<Tensor> crossing = end == model.stepCount() ? List.of() : model.crossing(end);
    return new Chunk(
        first,
        end,
        builder.forward(),
        plan.trains() ? builder.backward(true, !defers) : none,
        defers ? builder.backward(false, true) : none,
        model.parameters(first, end),
        builder.bytes(crossing.stream()),
        builder.bytes(crossing.stream().filter(model::hasGradient)));
  }

  private long bytes(Stream<Tensor> tensors) {
    return Math.multiplyExact(
        tensors.mapToLong(Tensors::bytes).reduce(0, Math::addExact),
        plan.communication().nanoBatches());
  }

  private StreamProgram forward() {
    StreamProgramBuilder builder = new StreamProgramBuilder(plan.communication());
    fetch(builder, 0);
    for (int layer = 0; layer < bounds.size() - 1; layer++) {
      fetch(builder, layer + 1);
      forward(builder, layer);
    }
    return builder.finish(model.dispatchedByHost());
  }

  private void forward(StreamProgramBuilder builder, int layer) {
    for (int step : model.shard().order(bounds.get(layer), bounds.get(layer + 1))) {
      LoweredStep lowered = model.shard().steps().get(step).lowered();
      exchange(builder, step, When.BEFORE);
      run(builder, step, lowered.lowering().launches());
      builder.dispatch(lowered.lowering().launches().isEmpty() ? 0 : lowered.executions());
      exchange(builder, step, When.AFTER);
      if (!plan.trains()) {
        exchange(builder, step, When.ON_GRAPH_OUTPUT);
      }
    }
  }

  private StreamProgram backward(boolean toInputs, boolean toWeights) {
    StreamProgramBuilder builder = new StreamProgramBuilder(plan.communication());
    Buckets buckets = new Buckets(builder);
    if (toInputs) {
      fetch(builder, bounds.size() - 2);
    }
    for (int layer = bounds.size() - 2; layer >= 0; layer--) {
      if (toInputs) {
        fetch(builder, layer - 1);
        if (plan.training().recompute() == Plan.Recompute.FULL) {
          forward(builder, layer);
        }
      }
      for (int step = bounds.get(layer + 1) - 1; step >= bounds.get(layer); step--) {
        BackwardStep backward = model.backward().get(step);
        if (toInputs) {
          exchange(builder, step, When.BEFORE_BACKWARD);
          dispatch(builder, step, backward.inputGradients());
        }
        if (toWeights) {
          dispatch(builder, step, backward.weightGradients());
          buckets.collect(step, backward.weights());
        }
        if (toInputs) {
          exchange(builder, step, When.AFTER_BACKWARD);
        }
      }
    }
    buckets.close();
    return builder.finish(model.dispatchedByHost());
  }

  /** Under ZeRO 3, each layer's weights are gathered while the layer before it runs. */
  private void fetch(StreamProgramBuilder builder, int layer) {
    if (plan.zeroStage() == 3) {
      boolean exists = layer >= 0 && layer < bounds.size() - 1;
      builder.fetch(
          exists
              ? sync.gather(model.parameters(bounds.get(layer), bounds.get(layer + 1)))
              : List.of());
    }
  }

  private void dispatch(StreamProgramBuilder builder, int step, List<Launches> kernels) {
    run(builder, step, kernels);
    builder.dispatch(Math.multiplyExact(kernels.size(), executions(step)));
  }

  private void run(StreamProgramBuilder builder, int step, List<Launches> kernels) {
    for (Launches launches : executions(step) == 0 ? List.<Launches>of() : kernels) {
      builder.run(
          new Run(
              model.shard().steps().get(step).step().node().name(),
              step,
              Purpose.MODEL,
              launches.element(),
              Math.multiplyExact(launches.count(), executions(step))));
    }
  }

  private void exchange(StreamProgramBuilder builder, int step, When when) {
    boolean backward = when == When.BEFORE_BACKWARD || when == When.AFTER_BACKWARD;
    for (CollectiveOp exchange : model.shard().steps().get(step).collectives()) {
      if (exchange.when() == when
          && executions(step) > 0
          && (!backward || model.hasGradient(exchange.tensor()))) {
        Purpose purpose =
            switch (exchange.group()) {
              case TENSOR -> Purpose.TENSOR;
              case CONTEXT -> Purpose.CONTEXT;
              case EXPERT -> Purpose.EXPERT;
            };
        // What a loop only reads is exchanged once, outside it.
        long times =
            Math.min(executions(step), Math.max(1, model.flow().writeCount(exchange.tensor())));
        for (Collective collective : cluster.exchange(exchange)) {
          builder.exchange(
              Run.overhead(UserText.spelling(collective.kind()), purpose, collective, times));
        }
      }
    }
  }

  private long executions(int step) {
    return model.shard().steps().get(step).lowered().executions();
  }

  /** Gathers finished gradients until they are worth a collective. */
  private final class Buckets {
    private final StreamProgramBuilder builder;
    private final Map<String, Integer> firstReaders = new HashMap<>();
    private final Set<String> found = new HashSet<>();
    private final List<TrainedWeight> open = new ArrayList<>();
    private double bytes;

    Buckets(StreamProgramBuilder builder) {
      this.builder = builder;
      for (int step = bounds.get(0); step < bounds.get(bounds.size() - 1); step++) {
        for (TrainedWeight parameter : model.backward().get(step).weights()) {
          firstReaders.putIfAbsent(parameter.name(), step);
        }
      }
    }

    void collect(int step, List<TrainedWeight> parameters) {
      boolean accumulates =
          plan.pipelining().microBatches() > 1 || plan.communication().nanoBatches() > 1;
      for (TrainedWeight parameter : parameters) {
        if (!found.add(parameter.name()) || accumulates) {
          TrainedWeight held = sync.share(parameter, 2);
          dispatch(
              builder, step, List.of(new Launches(Autodiff.sum(held.values(), held.bytes()), 1)));
        }
        if (firstReaders.remove(parameter.name(), step)) {
          open.add(parameter);
          bytes += parameter.bytes();
        }
      }
      if (bytes >= plan.training().bucketMib() * MIB) {
        close();
      }
    }

    void close() {
      List<Run> runs = sync.reduce(open);
      if (plan.zeroStage() >= 2) {
        builder.send(runs);
      } else if (!runs.isEmpty()) {
        builder.ready(runs);
      }
      open.clear();
      bytes = 0;
    }
  }
}
