package io.joulegraph.passes.internal.plan;

import java.math.BigInteger;
import java.util.List;

/** The rules that a plan must keep whatever the model. */
public final class PlanValidator {
  static final int LARGEST_COUNT = 1_000_000;
  private static final long MOST_GPUS = 1L << 24;
  private static final long MOST_PASSES = 32_768;
  private static final int MOST_NANO_BATCHES = 16;

  private PlanValidator() {}

  /** Returns the plan, or throws {@link ImpossiblePlan}. */
  public static Plan checked(Plan plan) {
    Plan.Sizes sizes = plan.sizes();
    require(
        (double) sizes.weightCopies() * sizes.tensor() * sizes.pipeline() <= MOST_GPUS,
        PlanKey.DATA_PARALLEL_SIZE,
        "the plan has more than " + MOST_GPUS + " GPUs. Use smaller sizes.");
    int least = leastReplicas(sizes.expert(), sizes.context());
    require(
        sizes.weightCopies() % sizes.expert() == 0,
        PlanKey.EXPERT_PARALLEL_SIZE,
        "experts are spread over replicas, so expert_parallel_size %s must divide data_parallel_size x context_parallel_size, which is %s. Make data_parallel_size a multiple of %s."
            .formatted(sizes.expert(), sizes.weightCopies(), least));
    require(
        plan.communication().nanoBatches() <= MOST_NANO_BATCHES,
        PlanKey.NANO_BATCHES,
        "nano_batches can be at most " + MOST_NANO_BATCHES + ".");
    pipelining(plan.pipelining(), sizes.pipeline());
    Plan.Stages stages = plan.stages();
    require(
        stages.layers().isEmpty() || stages.starts().isEmpty(),
        PlanKey.STAGE_STARTS,
        "stage_layers and stage_starts both say where to cut. Give one of them.");
    length(PlanKey.STAGE_LAYERS, stages.layers(), plan.chunks(), plan);
    length(PlanKey.STAGE_STARTS, stages.starts(), plan.chunks() - 1, plan);
    length(PlanKey.STAGE_GPUS, stages.gpus(), sizes.pipeline(), plan);
    length(PlanKey.STAGE_CLOCKS_MHZ, stages.clocksMhz(), sizes.pipeline(), plan);
    length(PlanKey.STAGE_POWER_LIMITS_W, stages.powerLimitsWatts(), sizes.pipeline(), plan);
    return plan;
  }

  /** The least data size that has room for the experts. */
  static int leastReplicas(int expert, int context) {
    return expert / BigInteger.valueOf(expert).gcd(BigInteger.valueOf(context)).intValue();
  }

  private static void pipelining(Plan.Pipelining pipelining, int stages) {
    int microBatches = pipelining.microBatches();
    require(
        (long) stages * pipelining.virtualStages() * microBatches <= MOST_PASSES,
        PlanKey.MICRO_BATCHES,
        "stages x virtual_stages x micro_batches can be at most " + MOST_PASSES + ". Use fewer.");
    if (pipelining.virtualStages() > 1) {
      require(
          pipelining.order() == Plan.Order.INTERLEAVED && stages > 1,
          PlanKey.VIRTUAL_STAGES,
          "virtual_stages needs the schedule interleaved-1f1b and a pipeline_parallel_size of 2 or more.");
      require(
          microBatches % stages == 0,
          PlanKey.MICRO_BATCHES,
          "interleaved-1f1b needs micro_batches to be a multiple of the %s stages, but it is %s. Use %s, or the schedule 1f1b."
              .formatted(stages, microBatches, (microBatches / stages + 1) * stages));
    }
  }

  private static void length(PlanKey key, List<?> items, int wanted, Plan plan) {
    int virtual = plan.pipelining().virtualStages();
    String chunks = virtual > 1 ? " with " + virtual + " virtual_stages" : "";
    require(
        items.isEmpty() || items.size() == wanted,
        key,
        "%s lists %s, but needs %s for a pipeline_parallel_size of %s%s. Change one of them."
            .formatted(key.key(), items.size(), wanted, plan.sizes().pipeline(), chunks));
  }

  private static void require(boolean holds, PlanKey key, String otherwise) {
    if (!holds) {
      throw new ImpossiblePlan(key, otherwise);
    }
  }
}
