package io.joulegraph.passes.internal.execute.context;

import io.joulegraph.cost.context.Trace;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Follows tensors through views, so that each node's trace names the storage that it touches. */
final class BufferAccesses {
  private final Map<String, String> storage = new HashMap<>();

  /** The accesses of the next step in execution order; none if it runs no kernel. */
  List<Trace.Access> next(LoweredStep lowered) {
    Step step = lowered.step();
    if (step.isAbsorbed() || !step.isKnown() || step.operation().kind() == OpKind.METADATA) {
      return List.of();
    }
    List<Tensor> inputs = Tensors.present(step.operation().inputs());
    List<Tensor> outputs = Tensors.present(step.operation().outputs());
    if (lowered.lowering() instanceof Lowering.Free) {
      if (!inputs.isEmpty()) {
        outputs.forEach(output -> storage.put(output.name(), buffer(inputs.get(0))));
      }
      return List.of();
    }
    double most = mostRead(lowered.lowering());
    Map<String, Trace.Access> reads = new LinkedHashMap<>();
    for (Tensor input : inputs) {
      if (input.shape() != null && !Tensors.isConstantScalar(input)) {
        double bytes = Math.min(most, (double) Tensors.bytes(input));
        reads.putIfAbsent(buffer(input), new Trace.Access(buffer(input), bytes, false));
      }
    }
    List<Trace.Access> accesses = new ArrayList<>(reads.values());
    for (Tensor output : outputs) {
      if (output.shape() != null) {
        accesses.add(new Trace.Access(output.name(), (double) Tensors.bytes(output), true));
      }
    }
    return accesses;
  }

  /** A gather or a slice reads the rows that it takes, not its whole operand. */
  private static double mostRead(Lowering lowering) {
    double bytes = 0;
    for (Workload.Launches launches : lowering.launches()) {
      bytes +=
          launches.element() instanceof Streaming streaming
              ? (double) launches.count() * streaming.bytesRead()
              : Double.POSITIVE_INFINITY;
    }
    return bytes;
  }

  private String buffer(Tensor tensor) {
    return storage.getOrDefault(tensor.name(), tensor.name());
  }
}
