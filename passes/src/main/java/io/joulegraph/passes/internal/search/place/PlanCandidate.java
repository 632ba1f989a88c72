package io.joulegraph.passes.internal.search.place;

import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.List;
import java.util.StringJoiner;

/** A plan and the samples in each of its micro-batches. */
public record PlanCandidate(Plan plan, long microBatchSize) {
  /** The request under this plan. */
  EstimateRequest applyTo(EstimateRequest request) {
    String size = Long.toString(microBatchSize);
    return request.with(request.plan().with(PlanKey.MICRO_BATCH_SIZE, size).proposing(plan));
  }

  String name() {
    Plan.Pipelining pipelining = plan.pipelining();
    StringJoiner name = new StringJoiner(" ");
    Plan.Sizes sizes = plan.sizes();
    name.add("dp" + sizes.data()).add("tp" + sizes.tensor()).add("pp" + sizes.pipeline());
    add(name, sizes.context() > 1, "cp" + sizes.context());
    add(name, sizes.expert() > 1, "ep" + sizes.expert());
    name.add(pipelining.microBatches() + "x" + microBatchSize);
    add(name, sizes.pipeline() > 1 && plan.trains(), pipelining.order().label());
    add(name, plan.zeroStage() > 0, "zero" + plan.zeroStage());
    add(name, plan.trains() && plan.training().recompute() == Plan.Recompute.FULL, "recompute");
    List<String> layers = plan.stages().layers().stream().map(Object::toString).toList();
    add(name, !layers.isEmpty(), "cut " + String.join("/", layers));
    return name.toString();
  }

  private static void add(StringJoiner name, boolean applies, String word) {
    if (applies) {
      name.add(word);
    }
  }

  /** The same with that many layers in each stage. */
  PlanCandidate cutInto(List<Integer> layers) {
    return new PlanCandidate(plan.with(Plan.ONE_GPU.stages().withLayers(layers)), microBatchSize);
  }
}
