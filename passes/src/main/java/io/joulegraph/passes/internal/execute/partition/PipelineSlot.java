package io.joulegraph.passes.internal.execute.partition;

import io.joulegraph.passes.internal.plan.Plan;
import java.util.ArrayList;
import java.util.List;

/** One pass of one micro-batch over one chunk. Both count from 0. */
public record PipelineSlot(TaskKind kind, int microBatch, int chunk) {
  /** Such as {@code F1.0}: the first micro-batch forward through chunk 0. */
  public String name() {
    return kind.prefix() + (microBatch + 1) + "." + chunk;
  }

  /** The passes of one stage, in the order of the plan's schedule. */
  public static List<PipelineSlot> ofStage(Plan plan, int stage) {
    int stages = plan.sizes().pipeline();
    int virtual = plan.pipelining().virtualStages();
    int total = plan.pipelining().microBatches() * virtual;

    int later = stages - 1 - stage;
    int ahead =
        !plan.trains() || plan.pipelining().order() == Plan.Order.GPIPE
            ? total
            : Math.min(total, virtual == 1 ? later : 2 * later + (virtual - 1) * stages);
    List<PipelineSlot> slots = new ArrayList<>();
    // Under zero-bubble a stage keeps as many weight passes in hand as it has stages before it.
    for (int tick = 0; tick < total + ahead + stage; tick++) {
      add(slots, plan, stage, TaskKind.FORWARD, tick);
      if (plan.trains()) {
        add(slots, plan, stage, TaskKind.BACKWARD, tick - ahead);
      }
      if (plan.defersWeightGradients()) {
        add(slots, plan, stage, TaskKind.WEIGHT_GRADIENTS, tick - ahead - stage);
      }
    }
    return slots;
  }

  /** Micro-batches go through a stage's chunks in groups of one for each stage. */
  private static void add(
      List<PipelineSlot> slots, Plan plan, int stage, TaskKind kind, int number) {
    int stages = plan.sizes().pipeline();
    int virtual = plan.pipelining().virtualStages();
    if (number >= 0 && number < plan.pipelining().microBatches() * virtual) {
      int round = number / stages % virtual;
      int microBatch = number / (stages * virtual) * stages + number % stages;
      int chunk = (kind == TaskKind.FORWARD ? round : virtual - 1 - round) * stages + stage;
      slots.add(new PipelineSlot(kind, microBatch, chunk));
    }
  }
}
