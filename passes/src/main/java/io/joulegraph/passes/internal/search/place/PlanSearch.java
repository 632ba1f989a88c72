package io.joulegraph.passes.internal.search.place;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.frontier.internal.Pareto;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.passes.internal.engine.CompiledRequest;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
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

  private final Engine engine;
  private final EstimateRequest request;
  private final Deadline deadline;
  private final Comparator<Priced> byEnergy;
  private final Map<PlanCandidate, Optional<Priced>> tried = new LinkedHashMap<>();
  private final List<Long> excessBytes = new ArrayList<>();
  private final Map<Plan.Sizes, ImpossiblePlan> impossible = new LinkedHashMap<>();

  /** A candidate that fits, with the layers that each of its stages came to have. */
  public record Priced(
      PlanCandidate candidate, double joules, double seconds, List<Integer> layers) {}

  /**
   * What the search met.
   *
   * @param excessBytes for each plan that does not fit, what its fullest GPU lacks
   * @param objections why some splits cannot run
   */
  public record Outcome(
      List<Priced> priced, long space, List<Long> excessBytes, List<ImpossiblePlan> objections) {
    /** The plans that none beats in both time and energy, fastest first. */
    public List<Priced> frontier() {
      return Pareto.front(priced, Priced::seconds, Priced::joules);
    }
  }

  PlanSearch(Engine engine, EstimateRequest request, double maxSeconds, Deadline deadline) {
    this.engine = engine;
    this.request = request;
    this.deadline = deadline;
    // A plan that misses the time limit ranks by how far it does, which leads the search towards
    // the limit.
    this.byEnergy =
        Comparator.<Priced>comparingDouble(each -> Math.max(each.seconds, maxSeconds))
            .thenComparingDouble(Priced::joules);
  }

  public Outcome run(PlanSpace space) {
    Map<Plan.Sizes, List<PlanCandidate>> splits = space.bySizes();
    long size = splits.values().stream().mapToLong(List::size).sum();
    if (size <= EXHAUSTIVE) {
      climb("pricing plans", () -> splits.values().stream().flatMap(List::stream));
    } else {
      startEach(List.copyOf(splits.values()));
    }
    climb("refining the leaders", () -> neighboursOfLeaders(splits));
    climb("moving stage cuts", () -> leaders(byEnergy, 1).flatMap(PlanSearch::otherCuts));
    return new Outcome(priced().toList(), size, excessBytes, List.copyOf(impossible.values()));
  }

  /**
   * Prices the first candidate of each split that fits. Splits come by rising context size, which
   * is raised only while that helps.
   */
  private void startEach(List<List<PlanCandidate>> splits) {
    Map<List<Integer>, Priced> best = new HashMap<>();
    Set<List<Integer>> settled = new HashSet<>();
    for (int index = 0;
        index < splits.size() && mayGoOn("splitting the GPUs", (double) index / splits.size());
        index++) {
      Plan.Sizes sizes = splits.get(index).get(0).plan().sizes();
      List<Integer> others = List.of(sizes.tensor(), sizes.pipeline(), sizes.expert());
      if (settled.contains(others)) {
        continue;
      }
      for (PlanCandidate start : PlanSpace.starts(splits.get(index))) {
        Priced found = price(start).orElse(null);
        if (found != null) {
          Priced earlier = best.put(others, found);
          if (earlier != null
              && earlier.joules <= found.joules
              && earlier.seconds <= found.seconds) {
            settled.add(others);
          }
          break;
        }
      }
    }
  }

  /** No time limit ends the search before it has one plan. */
  private boolean mayGoOn(String stage, double share) {
    return priced().findAny().isEmpty() || deadline.allows(stage, share);
  }

  private void climb(String stage, Supplier<Stream<PlanCandidate>> next) {
    for (List<PlanCandidate> open = untried(next); !open.isEmpty(); open = untried(next)) {
      for (int index = 0; index < open.size(); index++) {
        if (!mayGoOn(stage, (double) index / open.size())) {
          return;
        }
        price(open.get(index));
      }
    }
  }

  private List<PlanCandidate> untried(Supplier<Stream<PlanCandidate>> next) {
    return next.get().distinct().filter(candidate -> !tried.containsKey(candidate)).toList();
  }

  private Stream<PlanCandidate> neighboursOfLeaders(Map<Plan.Sizes, List<PlanCandidate>> splits) {
    Stream<Priced> fastest = leaders(Comparator.comparingDouble(Priced::seconds), FASTEST_SPLITS);
    return Stream.concat(leaders(byEnergy, CHEAPEST_SPLITS), fastest)
        .map(Priced::candidate)
        .map(each -> PlanSpace.neighbours(each, requireNonNull(splits.get(each.plan().sizes()))))
        .flatMap(List::stream);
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
  private static Stream<PlanCandidate> otherCuts(Priced priced) {
    List<PlanCandidate> others = new ArrayList<>();
    boolean interleaved = priced.candidate.plan().pipelining().virtualStages() != 1;
    for (int cut = 1; cut < priced.layers.size() && !interleaved; cut++) {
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

  private Optional<Priced> price(PlanCandidate candidate) {
    Plan plan = candidate.plan();
    Optional<Priced> priced = Optional.empty();
    try {
      CompiledRequest compiled = engine.compile(candidate.applyTo(request));
      if (compiled.fits()) {
        EstimateResult estimate = engine.estimate(compiled);
        IntStream stages = IntStream.range(0, plan.sizes().pipeline());
        List<Integer> layers = stages.mapToObj(compiled.first()::layersOf).toList();
        priced =
            Optional.of(new Priced(candidate, estimate.energyJoules(), estimate.seconds(), layers));
      } else {
        excessBytes.add(compiled.excessBytes(compiled.tightestStage()));
      }
    } catch (ImpossiblePlan e) {
      impossible.putIfAbsent(plan.sizes(), e);
    }
    tried.put(candidate, priced);
    return priced;
  }
}
