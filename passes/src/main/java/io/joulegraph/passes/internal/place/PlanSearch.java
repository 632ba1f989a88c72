package io.joulegraph.passes.internal.place;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.passes.internal.overlap.StageGpu;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.schedule.PlanEstimate;
import io.joulegraph.passes.internal.schedule.Planner;
import io.joulegraph.passes.internal.schedule.Stage;
import io.joulegraph.passes.internal.schedule.StageMemory;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Prices plans until no neighbour of a leading one is left. A small space is priced whole. In a
 * large one every split of the GPUs is priced once, and the search then climbs from the cheapest
 * and the fastest.
 */
public final class PlanSearch {
  private static final int EXHAUSTIVE = 150;
  private static final int CHEAPEST_SPLITS = 4;
  private static final int FASTEST_SPLITS = 2;

  private final LongFunction<Planner> planners;
  private final StageGpu hardware;
  private final Deadline deadline;
  private final Comparator<Priced> byEnergy;
  private final Map<Candidate, Optional<Priced>> tried = new LinkedHashMap<>();
  private final List<Long> excessBytes = new ArrayList<>();
  private final Map<Plan.Sizes, String> impossible = new LinkedHashMap<>();

  /** A candidate that fits, with the layers that each of its stages came to have. */
  public record Priced(Candidate candidate, double joules, double seconds, List<Integer> layers) {}

  /**
   * What the search met.
   *
   * @param excessBytes for each plan that does not fit, what its fullest GPU lacks
   * @param objections why some splits cannot run
   */
  public record Outcome(
      List<Priced> priced, long space, List<Long> excessBytes, List<String> objections) {
    /** The plans that none beats in both time and energy, fastest first. */
    public List<Priced> frontier() {
      List<Priced> frontier = new ArrayList<>();
      for (Priced each :
          priced.stream()
              .sorted(
                  Comparator.comparingDouble(Priced::seconds).thenComparingDouble(Priced::joules))
              .toList()) {
        if (frontier.isEmpty() || each.joules < frontier.get(frontier.size() - 1).joules) {
          frontier.add(each);
        }
      }
      return frontier;
    }
  }

  /** {@code planners} gives the planner for a micro-batch size. */
  public PlanSearch(
      LongFunction<Planner> planners, StageGpu hardware, double maxSeconds, Deadline deadline) {
    this.planners = planners;
    this.hardware = hardware;
    this.deadline = deadline;
    // A plan that misses the time limit ranks by how far it does, which leads the search towards
    // the limit.
    this.byEnergy =
        Comparator.<Priced>comparingDouble(each -> Math.max(each.seconds, maxSeconds))
            .thenComparingDouble(Priced::joules);
  }

  public Outcome run(PlanSpace space) {
    Map<Plan.Sizes, List<Candidate>> splits = space.bySizes();
    long size = splits.values().stream().mapToLong(List::size).sum();
    if (size <= EXHAUSTIVE) {
      climb("pricing plans", () -> splits.values().stream().flatMap(List::stream));
    } else {
      startEach(List.copyOf(splits.values()));
    }
    climb(
        "refining the leaders",
        () ->
            Stream.concat(
                    leaders(byEnergy, CHEAPEST_SPLITS),
                    leaders(Comparator.comparingDouble(Priced::seconds), FASTEST_SPLITS))
                .flatMap(
                    leader ->
                        PlanSpace.neighbours(
                            leader.candidate,
                            requireNonNull(splits.get(leader.candidate.plan().sizes())))
                            .stream()));
    climb("moving stage cuts", () -> leaders(byEnergy, 1).flatMap(PlanSearch::otherCuts));
    return new Outcome(priced().toList(), size, excessBytes, List.copyOf(impossible.values()));
  }

  /**
   * Prices the first candidate of each split that fits. Splits come by rising context size, which
   * is raised only while that helps.
   */
  private void startEach(List<List<Candidate>> splits) {
    Map<List<Integer>, Priced> best = new HashMap<>();
    Set<List<Integer>> settled = new HashSet<>();
    for (int index = 0;
        index < splits.size() && mayGoOn("splitting the GPUs", (double) index / splits.size());
        index++) {
      Plan.Sizes sizes = splits.get(index).get(0).plan().sizes();
      List<Integer> others = List.of(sizes.tensor(), sizes.pipeline(), sizes.expert());
      if (!settled.contains(others)) {
        PlanSpace.starts(splits.get(index)).stream()
            .map(this::price)
            .flatMap(Optional::stream)
            .findFirst()
            .ifPresent(
                priced -> {
                  Priced earlier = best.put(others, priced);
                  if (earlier != null
                      && earlier.joules <= priced.joules
                      && earlier.seconds <= priced.seconds) {
                    settled.add(others);
                  }
                });
      }
    }
  }

  /** No time limit ends the search before it has one plan. */
  private boolean mayGoOn(String stage, double share) {
    return priced().findAny().isEmpty() || deadline.allows(stage, share);
  }

  private void climb(String stage, Supplier<Stream<Candidate>> next) {
    for (List<Candidate> open = untried(next); !open.isEmpty(); open = untried(next)) {
      for (int index = 0; index < open.size(); index++) {
        if (!mayGoOn(stage, (double) index / open.size())) {
          return;
        }
        price(open.get(index));
      }
    }
  }

  private List<Candidate> untried(Supplier<Stream<Candidate>> next) {
    return next.get().distinct().filter(candidate -> !tried.containsKey(candidate)).toList();
  }

  /** The best plan of each of the best splits. */
  private Stream<Priced> leaders(Comparator<Priced> order, int count) {
    Set<Plan.Sizes> seen = new HashSet<>();
    return priced()
        .sorted(order)
        .filter(each -> seen.add(each.candidate.plan().sizes()))
        .limit(count);
  }

  /** One layer moved across one cut. Interleaved chunks are fine enough as they are balanced. */
  private static Stream<Candidate> otherCuts(Priced priced) {
    List<Candidate> others = new ArrayList<>();
    for (int cut = 1;
        cut < priced.layers.size() && priced.candidate.plan().pipelining().virtualStages() == 1;
        cut++) {
      for (int moved : List.of(-1, 1)) {
        List<Integer> layers = new ArrayList<>(priced.layers);
        layers.set(cut - 1, layers.get(cut - 1) + moved);
        layers.set(cut, layers.get(cut) - moved);
        if (!layers.contains(0)) {
          others.add(priced.candidate.cutInto(layers));
        }
      }
    }
    return others.stream();
  }

  private Stream<Priced> priced() {
    return tried.values().stream().flatMap(Optional::stream);
  }

  private Optional<Priced> price(Candidate candidate) {
    Plan plan = candidate.plan();
    Optional<Priced> priced = Optional.empty();
    try {
      Planner planner = planners.apply(candidate.microBatchSize());
      long excess =
          planner.memory(plan, Collections.nCopies(plan.sizes().pipeline(), hardware)).stream()
                  .mapToLong(StageMemory::totalBytes)
                  .max()
                  .orElse(0)
              - hardware.gpu().memoryBytes();
      if (excess > 0) {
        excessBytes.add(excess);
      } else {
        PlanEstimate estimate = planner.estimate(plan, hardware);
        priced =
            Optional.of(
                new Priced(
                    candidate,
                    estimate.schedule().energyJoules(),
                    estimate.schedule().seconds(),
                    estimate.stages().stream().map(Stage::layers).toList()));
      }
    } catch (ImpossiblePlan e) {
      impossible.putIfAbsent(plan.sizes(), requireNonNull(e.getMessage()));
    }
    tried.put(candidate, priced);
    return priced;
  }
}
