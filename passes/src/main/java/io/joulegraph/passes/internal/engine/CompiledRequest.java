package io.joulegraph.passes.internal.engine;

import io.joulegraph.passes.internal.estimate.Weighted;
import io.joulegraph.passes.internal.execute.partition.ExecutionPlan;
import io.joulegraph.passes.internal.execute.partition.StageMemory;
import io.joulegraph.passes.internal.plan.IgnoredKeys;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.plan.PlanSettings;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A request whose executions are compiled and cut into stages, but not yet priced.
 *
 * @param request with its batch bound to any {@code micro_batch_size}
 * @param settings the request's plan, with what the model's device annotations add
 * @param annotatedPlan a sentence on those annotations, where they are used
 */
public record CompiledRequest(
    EstimateRequest request,
    PlanSettings settings,
    Optional<String> annotatedPlan,
    List<Weighted<ExecutionPlan>> executions) {
  private static final double GB = 1e9;

  public ExecutionPlan first() {
    return executions.get(0).value();
  }

  /** What one GPU of a stage holds in the execution that needs most. */
  public StageMemory memory(int stage) {
    return request
        .model()
        .withFileInErrors(
            () ->
                executions.stream()
                    .map(each -> each.value().memory().get().get(stage))
                    .max(Comparator.comparingLong(StageMemory::totalBytes))
                    .orElseThrow());
  }

  /** The memory of the GPU that holds most. */
  public StageMemory peakMemory() {
    return stages()
        .map(this::memory)
        .max(Comparator.comparingLong(StageMemory::totalBytes))
        .orElseThrow();
  }

  /** What each GPU of a stage lacks; negative where it has room. */
  public long excessBytes(int stage) {
    return memory(stage).totalBytes() - first().hardware().get(stage).gpu().memoryBytes();
  }

  /** The stage with the least room. */
  public int tightestStage() {
    return stages().max(Comparator.comparingLong(this::excessBytes)).orElseThrow();
  }

  public boolean fits() {
    return excessBytes(tightestStage()) <= 0;
  }

  private Stream<Integer> stages() {
    return IntStream.range(0, first().hardware().size()).boxed();
  }

  /** By how much it does not fit, and what would help; empty if it fits. */
  public Optional<String> memoryWarning() {
    if (fits()) {
      return Optional.empty();
    }
    int stage = tightestStage();
    StageMemory memory = memory(stage);
    double needed = memory.totalBytes() / GB;
    double excess = excessBytes(stage) / GB;
    if (!request.hasPlan()) {
      return Optional.of(
          String.format(
              Locale.ROOT,
              "It does not fit: it needs %.1f GB of the GPU's %.1f GB, and is priced as if it did.",
              needed,
              needed - excess));
    }
    Plan plan = first().plan();
    String remedy;
    if (memory.activationBytes() + memory.cacheBytes()
        > memory.weightBytes() + memory.gradientBytes() + memory.optimizerBytes()) {
      remedy =
          plan.trains() && plan.training().recompute() == Plan.Recompute.NONE
              ? "recompute full, a smaller micro-batch"
              : "a smaller micro-batch";
    } else {
      remedy =
          plan.trains() && plan.training().zeroStage() < 3
              ? "a higher zero_stage over more replicas, more stages"
              : "more stages";
    }
    return Optional.of(
        String.format(
            Locale.ROOT,
            "It does not fit, by %.1f GB: each GPU of stage %d needs %.1f GB and has %.1f GB. It is priced as if it did. Try %s or a larger tensor_parallel_size.",
            excess,
            stage,
            needed,
            needed - excess,
            remedy));
  }

  /** A sentence for each option that was given and does nothing. */
  public List<String> ignoredOptions() {
    List<String> sentences = new ArrayList<>(IgnoredKeys.of(request.plan(), first().plan()));
    BiConsumer<String, PlanKey> overruled =
        (option, key) -> {
          if (request.plan().values().containsKey(key)) {
            sentences.add(option + " has no effect, since the plan gives " + key.key() + ".");
          }
        };
    request.gpu().ifPresent(gpu -> overruled.accept("--gpu " + gpu.id(), PlanKey.STAGE_GPUS));
    request
        .point()
        .clockMhz()
        .ifPresent(clock -> overruled.accept("--clock", PlanKey.STAGE_CLOCKS_MHZ));
    request
        .point()
        .powerLimitWatts()
        .ifPresent(limit -> overruled.accept("--power-limit", PlanKey.STAGE_POWER_LIMITS_W));
    return sentences;
  }
}
