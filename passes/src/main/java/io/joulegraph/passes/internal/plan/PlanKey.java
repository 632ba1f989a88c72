package io.joulegraph.passes.internal.plan;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.internal.text.UserText;
import java.util.Arrays;
import java.util.List;

/** The keys of a plan file. Each is also an option. */
public enum PlanKey {
  MODE("MODE", "inference (the default) or training."),
  DATA_PARALLEL_SIZE("N", "Replicas of the model."),
  TENSOR_PARALLEL_SIZE("N", "GPUs that share each layer's weights."),
  PIPELINE_PARALLEL_SIZE("N", "Pipeline stages."),
  EXPERT_PARALLEL_SIZE("N", "Replicas that share the experts."),
  CONTEXT_PARALLEL_SIZE("N", "GPUs that share each sequence."),
  MICRO_BATCHES("N", "Micro-batches of each replica in one iteration."),
  MICRO_BATCH_SIZE("N", "Samples in each micro-batch. Default: the batch dimension as bound."),
  SCHEDULE("NAME", "gpipe, 1f1b (the default), interleaved-1f1b or zero-bubble."),
  VIRTUAL_STAGES("N", "Chunks on each stage under interleaved-1f1b. Default: 2."),
  ZERO_STAGE("0-3", "Shard optimizer state (1), gradients too (2), weights too (3)."),
  RECOMPUTE("WHAT", "none (the default) or full."),
  OPTIMIZER("NAME", "adam (the default) or sgd."),
  GRADIENT_BUCKET_MIB("MIB", "Gradients that are synchronised together. Default: 80."),
  OVERLAP("BOOL", "Communicate beside computation. Default: true."),
  NANO_BATCHES("N", "Parts of a micro-batch that hide each other's collectives."),
  COMMUNICATION_SMS("N", "SMs that a collective takes."),
  LAUNCH_AFTER_KERNELS("N", "Kernels that run before a nano-batch's collective starts."),
  GPUS_PER_NODE("N", "Default: 8."),
  STAGE_LAYERS("N,...", "Layers of each stage. Default: balanced by time."),
  STAGE_STARTS("NODE,...", "The first node of each stage after the first."),
  STAGE_GPUS("ID,...", "The GPU of each stage."),
  STAGE_CLOCKS_MHZ("MHZ,...", "The highest clock of each stage."),
  STAGE_POWER_LIMITS_W("W,...", "The power limit of each stage.");

  private final String placeholder;
  private final String description;

  PlanKey(String placeholder, String description) {
    this.placeholder = placeholder;
    this.description = description;
  }

  public static List<String> keys() {
    return Arrays.stream(values()).map(PlanKey::key).toList();
  }

  /** The key as a file or an option spells it. */
  public static PlanKey named(String name) {
    for (PlanKey key : values()) {
      if (key.key().equals(UserText.normalized(name))) {
        return key;
      }
    }
    throw new BadInputException(
        "unknown plan key " + UserText.quote(name) + ". " + NearestNames.advice(name, keys()));
  }

  public String key() {
    return UserText.spelling(this);
  }

  public String option() {
    return "--" + key().replace('_', '-');
  }

  public String placeholder() {
    return placeholder;
  }

  public String description() {
    return description;
  }

  public boolean isList() {
    return placeholder.endsWith(",...");
  }
}
