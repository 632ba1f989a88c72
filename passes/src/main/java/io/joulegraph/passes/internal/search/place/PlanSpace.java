package io.joulegraph.passes.internal.search.place;

import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.Plan.Order;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/**
 * The plans that use all the GPUs and process the global batch.
 *
 * @param base gives what is not searched, such as the mode
 * @param pinned the searched keys that the user has fixed at the base's values
 * @param microBatchSizes rising
 */
public record PlanSpace(
    Plan base,
    Set<PlanKey> pinned,
    int gpus,
    long globalBatch,
    List<Long> microBatchSizes,
    boolean hasExperts) {
  /**
   * Bubbles and the optimizer are small beside this many micro-batches, so the search starts there.
   */
  private static final long AMPLE_MICRO_BATCHES = 64;

  private static final List<Order> PIPELINE_ORDERS =
      List.of(Order.ONE_F_ONE_B, Order.INTERLEAVED, Order.ZERO_BUBBLE, Order.GPIPE);

  /**
   * For each way to split the GPUs, its candidates: by micro-batch size, then schedule, then from
   * the least saving of memory.
   */
  Map<Plan.Sizes, List<PlanCandidate>> bySizes() {
    Map<Plan.Sizes, List<PlanCandidate>> all = new LinkedHashMap<>();
    Plan.Sizes given = base.sizes();
    List<Integer> inNode =
        divisors(gpus).stream().filter(size -> size <= base.communication().gpusPerNode()).toList();
    for (int tensor : choices(PlanKey.TENSOR_PARALLEL_SIZE, given.tensor(), inNode)) {
      int rest = gpus / tensor;
      for (int pipeline :
          choices(PlanKey.PIPELINE_PARALLEL_SIZE, given.pipeline(), divisors(rest))) {
        int left = rest / pipeline;
        for (int context :
            choices(PlanKey.CONTEXT_PARALLEL_SIZE, given.context(), divisors(left))) {
          int data = pinned.contains(PlanKey.DATA_PARALLEL_SIZE) ? given.data() : left / context;
          List<Integer> experts = hasExperts ? divisors(data * context) : List.of(1);
          for (int expert : choices(PlanKey.EXPERT_PARALLEL_SIZE, given.expert(), experts)) {
            Plan.Sizes sizes = new Plan.Sizes(data, tensor, pipeline, expert, context);
            List<PlanCandidate> candidates =
                sizes.gpus() == gpus && globalBatch % data == 0 ? candidates(sizes) : List.of();
            if (!candidates.isEmpty()) {
              all.put(sizes, candidates);
            }
          }
        }
      }
    }
    return all;
  }

  private List<PlanCandidate> candidates(Plan.Sizes sizes) {
    List<PlanCandidate> candidates = new ArrayList<>();
    long samples = globalBatch / sizes.data();
    boolean piped = sizes.pipeline() > 1 && base.trains();
    List<Order> orders = piped ? PIPELINE_ORDERS : List.of(Order.ONE_F_ONE_B);
    for (long size : microBatchSizes) {
      int count = (int) Math.min(Integer.MAX_VALUE, samples / size);
      boolean free = !pinned.contains(PlanKey.MICRO_BATCHES);
      if (count * size != samples || (!free && count != base.pipelining().microBatches())) {
        continue;
      }
      for (Order order : choices(PlanKey.SCHEDULE, base.pipelining().order(), orders)) {
        boolean interleaved = order == Order.INTERLEAVED && sizes.pipeline() > 1;
        int virtual = interleaved ? Math.max(2, base.pipelining().virtualStages()) : 1;
        Plan plan = base.with(sizes).with(new Plan.Pipelining(count, order, virtual));
        for (Plan.Training training : trainings(sizes)) {
          candidates.add(new PlanCandidate(plan.with(training).with(Plan.ONE_GPU.stages()), size));
        }
      }
    }
    return candidates;
  }

  private List<Plan.Training> trainings(Plan.Sizes sizes) {
    Plan.Training given = base.training();
    if (!base.trains()) {
      return List.of(given);
    }
    List<Plan.Training> trainings = new ArrayList<>();
    for (Plan.Recompute recompute :
        choices(PlanKey.RECOMPUTE, given.recompute(), List.of(Plan.Recompute.values()))) {
      // ZeRO 1 moves the bytes that plain data parallelism does and shares out the optimizer step,
      // so it comes first.
      List<Integer> stages = sizes.weightCopies() > 1 ? List.of(1, 2, 3, 0) : List.of(0);
      for (int zero : choices(PlanKey.ZERO_STAGE, given.zeroStage(), stages)) {
        trainings.add(new Plan.Training(zero, recompute, given.optimizer(), given.bucketMib()));
      }
    }
    return trainings;
  }

  /**
   * The candidates of one split in the order to try them for a start: small micro-batches fit best,
   * but not too many of them.
   */
  static List<PlanCandidate> starts(List<PlanCandidate> candidates) {
    Order plain = candidates.get(0).plan().pipelining().order();
    return candidates.stream()
        .filter(each -> each.plan().pipelining().order() == plain)
        .sorted(
            Comparator.comparingLong(
                each -> Math.max(AMPLE_MICRO_BATCHES, each.plan().pipelining().microBatches())))
        .toList();
  }

  /**
   * Those that differ in one choice: the next micro-batch size up or down, the schedule, or how
   * memory is saved.
   */
  static List<PlanCandidate> neighbours(PlanCandidate of, List<PlanCandidate> candidates) {
    List<Long> sizes = candidates.stream().map(PlanCandidate::microBatchSize).distinct().toList();
    ToIntFunction<PlanCandidate> distance =
        other ->
            Math.abs(sizes.indexOf(other.microBatchSize()) - sizes.indexOf(of.microBatchSize()))
                + (other.plan().pipelining().order() == of.plan().pipelining().order() ? 0 : 1)
                + (other.plan().training().equals(of.plan().training()) ? 0 : 1);
    return candidates.stream().filter(other -> distance.applyAsInt(other) == 1).toList();
  }

  private <T> List<T> choices(PlanKey key, T given, List<T> free) {
    return pinned.contains(key) ? List.of(given) : free;
  }

  private static List<Integer> divisors(int number) {
    return IntStream.rangeClosed(1, number)
        .filter(divisor -> number % divisor == 0)
        .boxed()
        .toList();
  }
}
