package io.joulegraph.passes.internal.plan;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Finds the keys that were given but do nothing under a plan. */
public final class IgnoredKeys {
  private IgnoredKeys() {}

  /** A sentence for each reason. A file may spell out a default in silence. */
  public static List<String> of(PlanSettings settings, Plan plan) {
    if (!settings.isGiven()) {
      return List.of();
    }
    Map<PlanKey, Object> defaults = PlanWriter.entries(Plan.ONE_GPU.with(Plan.Mode.TRAINING));
    Map<PlanKey, Object> given = PlanWriter.entries(settings.unchecked().with(Plan.Mode.TRAINING));
    Map<String, List<String>> byReason = new LinkedHashMap<>();
    for (PlanKey key : settings.values().keySet()) {
      boolean pinned = settings.pinned().contains(key);
      if (pinned || !Objects.equals(given.get(key), defaults.get(key))) {
        String name = pinned ? key.option() : key.key();
        reason(key, plan)
            .ifPresent(why -> byReason.computeIfAbsent(why, none -> new ArrayList<>()).add(name));
      }
    }
    return byReason.entrySet().stream()
        .map(each -> sentence(each.getValue(), each.getKey()))
        .toList();
  }

  private static String sentence(List<String> keys, String reason) {
    String verb = keys.size() > 1 ? " have" : " has";
    return String.join(" and ", keys) + verb + " no effect " + reason + ".";
  }

  private static Optional<String> reason(PlanKey key, Plan plan) {
    Plan.Sizes sizes = plan.sizes();
    Optional<String> inference = unless(plan.trains(), "in inference; set mode to training");
    boolean pipelined = sizes.pipeline() > 1 || plan.pipelining().microBatches() > 1;
    boolean overlaps = plan.communication().nanoBatches() > 1 && plan.communication().overlap();
    return switch (key) {
      case RECOMPUTE, OPTIMIZER -> inference;
      case ZERO_STAGE, GRADIENT_BUCKET_MIB ->
          plan.trains()
              ? unless(
                  sizes.weightCopies() > 1,
                  "with one copy of the weights; raise data_parallel_size")
              : inference;
      case SCHEDULE ->
          plan.pipelining().virtualStages() > 1
              ? Optional.empty()
              : inference.or(() -> unless(pipelined, "with one stage and one micro-batch"));
      case OVERLAP, COMMUNICATION_SMS, GPUS_PER_NODE ->
          unless(
              sizes.splitsLayers() || sizes.pipeline() > 1 || (plan.trains() && sizes.data() > 1),
              "where no GPUs communicate");
      case LAUNCH_AFTER_KERNELS ->
          unless(
              overlaps && sizes.splitsLayers(),
              "unless nano_batches overlap collectives inside a layer");
      case MODE,
          DATA_PARALLEL_SIZE,
          TENSOR_PARALLEL_SIZE,
          PIPELINE_PARALLEL_SIZE,
          EXPERT_PARALLEL_SIZE,
          CONTEXT_PARALLEL_SIZE,
          MICRO_BATCHES,
          MICRO_BATCH_SIZE,
          VIRTUAL_STAGES,
          NANO_BATCHES,
          STAGE_LAYERS,
          STAGE_STARTS,
          STAGE_GPUS,
          STAGE_CLOCKS_MHZ,
          STAGE_POWER_LIMITS_W ->
          Optional.empty();
    };
  }

  private static Optional<String> unless(boolean matters, String reason) {
    return matters ? Optional.empty() : Optional.of(reason);
  }
}
