package io.joulegraph.passes.internal.routine;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.routine.Instruction.Run;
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

/** Writes the forward and backward routines of a chunk. */
public final class Passes {
  private static final double MIB = 1 << 20;

  private final ShardedModel model;
  private final Plan plan;
  private final Cluster cluster;
  private final Replication replication;
  private final List<Integer> bounds;

  private Passes(ShardedModel model, Plan plan, List<Integer> bounds) {
    this.model = model;
    this.plan = plan;
    this.bounds = bounds;
    cluster = Cluster.of(plan);
    replication = new Replication(plan);
  }

  /** The bounds are the first step of each layer, and then the step after the last. */
  public static Chunk chunk(ShardedModel model, Plan plan, List<Integer> bounds) {
    Passes passes = new Passes(model, plan, bounds);
    int end = bounds.get(bounds.size() - 1);
    boolean defers = plan.defersWeightGradients();
    Routine none = Routine.of(List.of());
    List<Tensor> crossing = model.crossing(end);
    return new Chunk(
        bounds,
        passes.forward(),
        plan.trains() ? passes.backward(true, !defers) : none,
        defers ? passes.backward(false, true) : none,
        model.parameters(bounds.get(0), end),
        passes.bytes(crossing.stream()),
        passes.bytes(crossing.stream().filter(model.hasGradient())));
  }

  private long bytes(Stream<Tensor> tensors) {
    return Math.multiplyExact(
        tensors.mapToLong(Tensors::bytes).reduce(0, Math::addExact),
        plan.communication().nanoBatches());
  }

  private Routine forward() {
    Script script = new Script(plan.communication());
    fetch(script, 0);
    for (int layer = 0; layer < bounds.size() - 1; layer++) {
      fetch(script, layer + 1);
      forward(script, layer);
    }
    return script.finish(model.eager());
  }

  private void forward(Script script, int layer) {
    for (int step = bounds.get(layer); step < bounds.get(layer + 1); step++) {
      LoweredStep lowered = model.shard().steps().get(step).lowered();
      exchange(script, step, When.BEFORE);
      run(script, step, lowered.lowering().launches());
      script.dispatch(lowered.lowering().launches().isEmpty() ? 0 : lowered.executions());
      exchange(script, step, When.AFTER);
      if (!plan.trains()) {
        exchange(script, step, When.ON_GRAPH_OUTPUT);
      }
    }
  }

  private Routine backward(boolean toInputs, boolean toWeights) {
    Script script = new Script(plan.communication());
    Buckets buckets = new Buckets(script);
    if (toInputs) {
      fetch(script, bounds.size() - 2);
    }
    for (int layer = bounds.size() - 2; layer >= 0; layer--) {
      if (toInputs) {
        fetch(script, layer - 1);
        if (plan.training().recompute() == Plan.Recompute.FULL) {
          forward(script, layer);
        }
      }
      for (int step = bounds.get(layer + 1) - 1; step >= bounds.get(layer); step--) {
        BackwardStep backward = model.backward().get(step);
        if (toInputs) {
          exchange(script, step, When.BEFORE_BACKWARD);
          dispatch(script, step, backward.inputGradients());
        }
        if (toWeights) {
          dispatch(script, step, backward.weightGradients());
          buckets.collect(step, backward.weights());
        }
        if (toInputs) {
          exchange(script, step, When.AFTER_BACKWARD);
        }
      }
    }
    buckets.close();
    return script.finish(model.eager());
  }

  /** Under ZeRO 3, each layer's weights are gathered while the layer before it runs. */
  private void fetch(Script script, int layer) {
    if (plan.zeroStage() == 3) {
      boolean exists = layer >= 0 && layer < bounds.size() - 1;
      script.fetch(
          exists
              ? replication.gather(model.parameters(bounds.get(layer), bounds.get(layer + 1)))
              : List.of());
    }
  }

  private void dispatch(Script script, int step, List<Launches> kernels) {
    run(script, step, kernels);
    script.dispatch(Math.multiplyExact(kernels.size(), executions(step)));
  }

  private void run(Script script, int step, List<Launches> kernels) {
    for (Launches launches : executions(step) == 0 ? List.<Launches>of() : kernels) {
      script.run(
          new Run(
              model.flow().steps().get(step).node().name(),
              step,
              Purpose.MODEL,
              launches.element(),
              Math.multiplyExact(launches.count(), executions(step))));
    }
  }

  private void exchange(Script script, int step, When when) {
    boolean backward = when == When.BEFORE_BACKWARD || when == When.AFTER_BACKWARD;
    for (CollectiveOp exchange : model.shard().steps().get(step).collectives()) {
      if (exchange.when() == when
          && executions(step) > 0
          && (!backward || model.hasGradient().test(exchange.tensor()))) {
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
          script.exchange(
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
    private final Script script;
    private final Map<String, Integer> firstReaders = new HashMap<>();
    private final Set<String> found = new HashSet<>();
    private final List<TrainedWeight> open = new ArrayList<>();
    private double bytes;

    Buckets(Script script) {
      this.script = script;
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
          TrainedWeight held = replication.share(parameter, 2);
          dispatch(
              script, step, List.of(new Launches(Autodiff.sum(held.values(), held.bytes()), 1)));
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
      List<Run> runs = replication.reduce(open);
      if (plan.zeroStage() >= 2) {
        script.send(runs);
      } else if (!runs.isEmpty()) {
        script.ready(runs);
      }
      open.clear();
      bytes = 0;
    }
  }
}
