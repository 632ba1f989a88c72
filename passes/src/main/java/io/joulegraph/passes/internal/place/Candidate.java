package io.joulegraph.passes.internal.place;

import io.joulegraph.passes.internal.plan.Plan;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/** A plan and the samples in each of its micro-batches. */
public record Candidate(Plan plan, long microBatchSize) {
  public String name() {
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
    add(
        name,
        !plan.stages().layers().isEmpty(),
        "cut "
            + plan.stages().layers().stream()
                .map(Object::toString)
                .collect(Collectors.joining("/")));
    return name.toString();
  }

  private static void add(StringJoiner name, boolean applies, String word) {
    if (applies) {
      name.add(word);
    }
  }

  /** The same with that many layers in each stage. */
  Candidate cutInto(List<Integer> layers) {
    return new Candidate(
        plan.with(new Plan.Stages(layers, List.of(), List.of(), List.of(), List.of())),
        microBatchSize);
  }
}
