package io.joulegraph.cost.internal.tradeoff;

import io.joulegraph.cost.frontier.internal.Pareto;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.tradeoff.heuristic.BeamWidening;
import io.joulegraph.cost.internal.tradeoff.heuristic.Crossover;
import io.joulegraph.cost.internal.tradeoff.heuristic.GreedyRounding;
import io.joulegraph.cost.internal.tradeoff.heuristic.PointSearch;
import io.joulegraph.cost.internal.tradeoff.heuristic.RandomLocalSearch;
import io.joulegraph.cost.internal.tradeoff.heuristic.SimulatedAnnealing;
import io.joulegraph.cost.internal.tradeoff.problem.ParetoArchive;
import io.joulegraph.cost.internal.tradeoff.problem.Solution;
import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.Timetable;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import io.joulegraph.cost.internal.tradeoff.relaxation.ParametricSimplex;
import io.joulegraph.cost.internal.tradeoff.relaxation.RelaxedFrontier;
import io.joulegraph.cost.internal.tradeoff.relaxation.RelaxedSolution;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** The stages of a search, each of which adds to one archive. */
final class TradeoffSearch {
  /** Annealing is slow, so it is for points that are further than this above the bound. */
  private static final double FAR = 0.0045;

  private static final double PICK_MOVES = 2.5e6;
  private static final double THOROUGH_MOVES = 6e7;
  private static final double THOROUGH_EFFORT = 4;
  private static final int SWEEPS = 1500;

  /** The rest of a time limit is left for pricing the points. */
  private static final double PART_OF_LIMIT = 0.8;

  private final TradeoffProblem menu;
  private final FrontierGoal goal;
  private final Deadline timeLimit;
  private final ParetoArchive archive;
  private final Random random = new Random(0);
  private final double fastestSeconds;
  private final RelaxedFrontier optima;
  private final PointSearch attempts;

  TradeoffSearch(TradeoffProblem menu, FrontierGoal goal, Deadline timeLimit) {
    this.menu = menu;
    this.goal = goal;
    this.timeLimit = timeLimit;
    archive = new ParetoArchive(menu);
    fastestSeconds =
        new Timetable(menu)
            .lasting(Arrays.stream(menu.ways).mapToDouble(ways -> ways[0].seconds()).toArray())
            .makespan;
    optima = new RelaxedFrontier(menu, fastestSeconds);
    attempts = new PointSearch(menu, optima, archive, random);
  }

  TradeoffCurve run() {
    seed();
    relax();
    // Coarse to fine, so that a search that is cut short still covers the curve.
    List<Integer> order =
        IntStream.range(0, optima.all.size())
            .boxed()
            .sorted(
                Comparator.comparingInt(
                    i -> -Integer.numberOfTrailingZeros(optima.all.size() - 1 - i)))
            .toList();
    aim();
    for (int i = 0;
        i < order.size() && timeLimit.allows("rounding", (double) i / order.size(), PART_OF_LIMIT);
        i++) {
      RelaxedSolution relaxed = optima.all.get(order.get(i));
      attempts.round(relaxed, relaxed.deadline);
    }
    List<Solution> corners = Crossover.corners(archive.all());
    for (int i = 0;
        i < order.size() && timeLimit.allows("splicing", (double) i / order.size(), PART_OF_LIMIT);
        i++) {
      RelaxedSolution relaxed = optima.all.get(order.get(i));
      attempts.splice(corners, relaxed, relaxed.deadline);
    }
    if (isRounded() && !menu.entangled) {
      new BeamWidening(menu, optima, archive, attempts)
          .run(goal.thorough() ? THOROUGH_EFFORT : 1, timeLimit, PART_OF_LIMIT);
    }
    anneal(archive::all, goal.thorough() ? THOROUGH_MOVES : 0);
    if (menu.combinations() > BranchAndBound.ALWAYS
        && (menu.entangled || menu.switches || menu.isSmall())) {
      new RandomLocalSearch(menu, archive, random).explore(timeLimit, PART_OF_LIMIT);
    }
    boolean exact = BranchAndBound.complete(menu, archive, timeLimit, PART_OF_LIMIT);
    if (!exact) {
      aim();
      aimAtBudget();
      anneal(
          () ->
              (Double.isFinite(goal.maxSeconds())
                      ? archive.cheapestWithin(goal.maxSeconds())
                      : archive.fastestWithin(goal.maxJoules()))
                  .stream().toList(),
          goal.hasLimit() ? PICK_MOVES : 0);
    }
    return result(exact);
  }

  /** Choices that need no search: the fastest ways, the cheapest, and each point throughout. */
  private void seed() {
    archive.offer(menu.given);
    offerBestBy(Comparator.comparingDouble(TaskOption::seconds));
    offerBestBy(Comparator.comparingDouble(TaskOption::joules));
    if (!menu.switches && !menu.entangled) {
      return;
    }
    // An overlap needs one static power too, which may be all that tells the clocks apart.
    Map<List<Number>, TaskOption> modes = new LinkedHashMap<>();
    for (int task = 0; task < menu.size && modes.size() < 256; task++) {
      for (TaskOption way : menu.ways[task]) {
        modes.putIfAbsent(List.of(way.point(), menu.entangled ? way.extraWatts() : 0), way);
      }
    }
    for (TaskOption mode : modes.values()) {
      Comparator<TaskOption> fitting =
          Comparator.comparing(
              way -> menu.entangled ? !way.mayOverlap(mode) : way.leaves(mode.point()));
      if (timeLimit.allows("starting", 0, PART_OF_LIMIT / 4)) {
        offerBestBy(fitting.thenComparingDouble(TaskOption::seconds));
        offerBestBy(fitting.thenComparingDouble(TaskOption::joules));
      }
    }
  }

  private void offerBestBy(Comparator<TaskOption> order) {
    int[] choice = new int[menu.size];
    for (int task = 0; task < menu.size; task++) {
      TaskOption[] ways = menu.ways[task];
      for (int way = 1; way < ways.length; way++) {
        choice[task] = order.compare(ways[way], ways[choice[task]]) < 0 ? way : choice[task];
      }
    }
    archive.offerReconciled(choice, -1);
  }

  private void relax() {
    ParametricSimplex relaxation = new ParametricSimplex(menu, fastestSeconds);
    double span = relaxation.makespan() - fastestSeconds;
    Predicate<ParametricSimplex> goOn =
        at ->
            timeLimit.allows(
                "relaxing",
                span > 0 ? 1 - (at.makespan() - fastestSeconds) / span : 1,
                PART_OF_LIMIT * 0.7);
    relaxation
        .cheapest(goOn)
        .ifPresent(
            cheapest -> {
              optima.all.add(cheapest);
              optima.all.addAll(relaxation.optima(deadlines(cheapest.deadline), goOn));
            });
    if (timeLimit.cutShort()) {
      // With no prices, rounding gives each task of the fastest schedule its cheapest way that
      // fits.
      RelaxedSolution unpriced = new RelaxedSolution(fastestSeconds, menu);
      Arrays.setAll(unpriced.seconds, task -> menu.ways[task][0].seconds());
      archive.offerReconciled(new GreedyRounding(menu).round(unpriced, fastestSeconds), -1);
    }
  }

  /** Falling, and closer together at the fast end, where energy changes most. */
  private double[] deadlines(double slowest) {
    // Some land on a point that another has found, so there are more than the points asked for.
    int count = goal.points() + goal.points() / 8;
    return DoubleStream.concat(
            IntStream.range(1, count)
                .mapToDouble(
                    i ->
                        fastestSeconds
                            + (slowest - fastestSeconds) * StrictMath.pow((double) i / count, 1.4)),
            DoubleStream.of(goal.maxSeconds()))
        .filter(seconds -> seconds > fastestSeconds && seconds < slowest)
        .map(seconds -> -seconds)
        .sorted()
        .distinct()
        .map(seconds -> -seconds)
        .toArray();
  }

  /** Whether the gaps are down to rounding: no transitions, and too many choices to try all. */
  private boolean isRounded() {
    return !menu.switches && !optima.all.isEmpty() && menu.combinations() > BranchAndBound.ALWAYS;
  }

  /** Anneals whichever of those points is furthest from the bound, while the moves last. */
  private void anneal(Supplier<List<Solution>> points, double moves) {
    if (moves == 0 || !isRounded()) {
      return;
    }
    SimulatedAnnealing annealing = new SimulatedAnnealing(menu);
    Map<Solution, Integer> failures = new HashMap<>();
    int rounds = (int) Math.min(goal.points(), moves / SWEEPS / menu.size);
    for (int round = 0; round < rounds; round++) {
      Optional<Solution> worst =
          points.get().stream()
              .filter(found -> gap(found) > FAR && failures.getOrDefault(found, 0) < 3)
              .max(Comparator.comparingDouble(this::gap));
      if (worst.isEmpty()
          || !timeLimit.allows("annealing", (double) round / rounds, PART_OF_LIMIT)) {
        return;
      }
      Solution found = worst.get();
      int[] choice = found.choice();
      // The gap of one task is the size of the steps that are worth climbing.
      annealing.cool(
          choice,
          found.seconds,
          (long) SWEEPS * menu.size,
          0.8 * gap(found) * found.joules / menu.size);
      archive.offerReconciled(choice, -1);
      failures.merge(found, 1, Integer::sum);
    }
  }

  private double gap(Solution found) {
    return optima.gap(found.seconds, found.joules);
  }

  private void aim() {
    if (Double.isFinite(goal.maxSeconds())
        && goal.maxSeconds() >= fastestSeconds * (1 - TradeoffProblem.ROUNDING)) {
      visitAt(goal.maxSeconds());
    }
  }

  /** Bisects between the fastest point within the budget and the point before it. */
  private void aimAtBudget() {
    Optional<Solution> within = archive.fastestWithin(goal.maxJoules());
    int index = within.map(archive.all()::indexOf).orElse(0);
    double low = index == 0 ? 0 : archive.all().get(index - 1).seconds;
    for (int step = 0;
        index > 0 && step < 8 && timeLimit.allows("meeting the budget", step / 8.0, PART_OF_LIMIT);
        step++) {
      double middle = (low + archive.fastestWithin(goal.maxJoules()).orElseThrow().seconds) / 2;
      visitAt(middle);
      low = archive.fastestWithin(goal.maxJoules()).orElseThrow().seconds > middle ? middle : low;
    }
  }

  private void visitAt(double deadline) {
    int index = optima.indexWithin(deadline);
    if (index < optima.all.size()) {
      attempts.round(optima.all.get(index), deadline);
      attempts.splice(Crossover.corners(archive.all()), optima.all.get(index), deadline);
    }
  }

  private TradeoffCurve result(boolean exact) {
    Set<Solution> shown =
        new HashSet<>(
            exact
                ? archive.all()
                : Pareto.thin(
                    archive.all(), goal.points(), found -> found.seconds, found -> found.joules));
    archive.cheapestWithin(goal.maxSeconds()).ifPresent(shown::add);
    archive.fastestWithin(goal.maxJoules()).ifPresent(shown::add);
    return new TradeoffCurve(
        archive.all().stream()
            .filter(shown::contains)
            .map(
                found ->
                    new TradeoffCurve.Point(
                        menu.options(found.choice()),
                        found.seconds,
                        found.joules,
                        exact ? found.joules : Math.max(0, optima.bound(found.seconds))))
            .toList(),
        exact,
        seconds ->
            seconds < fastestSeconds * (1 - TradeoffProblem.ROUNDING)
                ? Double.POSITIVE_INFINITY
                : exact
                    ? archive
                        .cheapestWithin(seconds)
                        .map(found -> found.joules)
                        .orElse(Double.POSITIVE_INFINITY)
                    : Math.max(0, optima.bound(seconds)));
  }
}
