package io.joulegraph.passes.internal.execute.stream;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Collective.Kind;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.execute.stream.Instruction.Run;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.transform.backward.TrainedWeight;
import java.util.ArrayList;
import java.util.List;

/** What the GPUs that hold the same weights do to keep them the same, under each stage of ZeRO. */
public record DataParallelSync(Plan plan, ClusterTopology cluster) {
  /** Additions for each value: two running means, a root and a quotient for Adam. */
  private static final int OPERATIONS_PER_MOMENT = 10;

  public DataParallelSync(Plan plan, int stage) {
    this(plan, new ClusterTopology(plan, stage));
  }

  /** What one GPU holds of something that ZeRO shards from that stage on. */
  public TrainedWeight share(TrainedWeight parameter, int fromStage) {
    long copies = plan.sizes().weightCopies() / (parameter.expert() ? plan.sizes().expert() : 1);
    long parts = plan.zeroStage() >= fromStage ? copies : 1;
    return new TrainedWeight(
        parameter.name(),
        (parameter.values() + parts - 1) / parts,
        parameter.bytesPerValue(),
        parameter.expert());
  }

  /** One pass that reads gradients and state, and writes state and weights. */
  public StreamProgram update(List<TrainedWeight> parameters) {
    Plan.Optimizer optimizer = plan.training().optimizer();
    long values = 0;
    long read = 0;
    long written = 0;
    for (TrainedWeight parameter : parameters) {
      TrainedWeight held = share(parameter, 1);
      long changed =
          Math.addExact(
              held.bytes(), Math.multiplyExact(held.values(), held.stateBytesPerValue(optimizer)));
      values = Math.addExact(values, held.values());
      written = Math.addExact(written, changed);
      // A weight with an fp32 copy is written but not read.
      read = Math.addExact(read, changed + (held.bytesPerValue() < Float.BYTES ? 0 : held.bytes()));
    }
    Streaming pass =
        new Streaming(
            values,
            read,
            written,
            (long) OPERATIONS_PER_MOMENT * optimizer.moments(),
            Streaming.Access.CONTIGUOUS);
    return StreamProgram.of(
        values == 0
            ? List.of()
            : List.of(Run.overhead(UserText.spelling(optimizer), Purpose.OPTIMIZER, pass, 1)));
  }

  /** Under ZeRO 1 and 2, each GPU hands the others the weights that it updated. */
  public StreamProgram afterUpdate(List<TrainedWeight> parameters) {
    return StreamProgram.of(
        plan.zeroStage() == 1 || plan.zeroStage() == 2 ? gather(parameters) : List.of());
  }

  List<Run> gather(List<TrainedWeight> parameters) {
    return collectives(parameters, Kind.ALL_GATHER, Purpose.WEIGHTS);
  }

  List<Run> reduce(List<TrainedWeight> parameters) {
    return collectives(
        parameters,
        plan.zeroStage() == 0 ? Kind.ALL_REDUCE : Kind.REDUCE_SCATTER,
        Purpose.GRADIENTS);
  }

  private List<Run> collectives(List<TrainedWeight> parameters, Kind kind, Purpose purpose) {
    List<Run> runs = new ArrayList<>();
    for (boolean expert : new boolean[] {false, true}) {
      long bytes =
          parameters.stream()
              .filter(each -> each.expert() == expert)
              .mapToLong(TrainedWeight::bytes)
              .reduce(0, Math::addExact);
      for (Collective collective : cluster.overCopies(expert, kind, bytes)) {
        runs.add(Run.overhead(UserText.spelling(kind), purpose, collective, 1));
      }
    }
    return runs;
  }
}
