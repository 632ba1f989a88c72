package io.joulegraph.cost.internal.tradeoff;

import io.joulegraph.cost.frontier.internal.Pareto;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.tradeoff.heuristic.BeamWidening;
import io.joulegraph.cost.internal.tradeoff.heuristic.GreedyRounding;
import io.joulegraph.cost.internal.tradeoff.heuristic.PointSearch;
import io.joulegraph.cost.internal.tradeoff.heuristic.RandomLocalSearch;
import io.joulegraph.cost.internal.tradeoff.heuristic.SimulatedAnnealing;
import io.joulegraph.cost.internal.tradeoff.heuristic.SolutionSplicer;
import io.joulegraph.cost.internal.tradeoff.problem.ParetoArchive;
import io.joulegraph.cost.internal.tradeoff.problem.Solution;
import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.Timetable;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import io.joulegraph.cost.internal.tradeoff.relaxation.ParametricSimplex;
import io.joulegraph.cost.internal.tradeoff.relaxation.RelaxedFrontier;
import io.joulegraph.cost.internal.tradeoff.relaxation.RelaxedSolution;
import io.joulegraph.cost.schedule.Option;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** The stages of a search, each of which adds to one archive. */
final class TradeoffSearch {
  /** Annealing is slow, so it is for points that are further than this above the bound. */
  private static final double FAR = 0.0045;

  /** Composing two frontiers takes time in proportion to the product of their sizes. */
  private static final int MOST_COMPOSED_POINTS = 1000;

  /** The annealing moves for the point that a limit picks, and for all in a thorough search. */
  private static final double PICK_MOVES = 2.5e6;

  private static final double THOROUGH_MOVES = 6e7;

  /** A thorough search may spend this many times the usual work on wide beams. */
  private static final double THOROUGH_EFFORT = 4;

  /** One run of annealing moves each task this often. */
  private static final int SWEEPS = 1500;

  /** The rest of a time limit is left for pricing the points. */
  private static final double PART_OF_LIMIT = 0.8;

  private final TradeoffProblem problem;
  private final FrontierGoal goal;
  private final Deadline timeLimit;
  private final ParetoArchive archive;
  private final Random random = new Random(0);
  private final double fastestSeconds;
  private final RelaxedFrontier relaxedFrontier;
  private final PointSearch pointSearch;

  TradeoffSearch(TradeoffProblem problem, FrontierGoal goal, Deadline timeLimit) {
    this.problem = problem;
    this.goal = goal;
    this.timeLimit = timeLimit;
    archive = new ParetoArchive(problem);
    fastestSeconds = new Timetable(problem).withDurations(problem.leastSeconds).makespan;
    relaxedFrontier = new RelaxedFrontier(problem, fastestSeconds);
    pointSearch = new PointSearch(problem, relaxedFrontier, archive, random);
  }

  TradeoffCurve run() {
    seed();
    if (problem.combinations() <= BranchAndBound.ALWAYS
        && allows("composing frontiers", 0)
        && SeriesParallelSolver.complete(problem, archive, MOST_COMPOSED_POINTS)) {
      return result(true);
    }
    relax();
    aimAtMaxSeconds();
    forEachOptimum("rounding", optimum -> pointSearch.round(optimum, optimum.deadline));
    List<Solution> corners = SolutionSplicer.corners(archive.all());
    forEachOptimum("splicing", optimum -> pointSearch.splice(corners, optimum, optimum.deadline));
    if (gapsComeFromRounding() && !problem.hasOverlaps) {
      new BeamWidening(pointSearch)
          .run(goal.thorough() ? THOROUGH_EFFORT : 1, timeLimit, PART_OF_LIMIT);
    }
    anneal(archive::all, goal.thorough() ? THOROUGH_MOVES : 0);
    if (problem.combinations() > BranchAndBound.ALWAYS
        && (problem.hasOverlaps || problem.hasTransitions || problem.isSmall())) {
      new RandomLocalSearch(problem, archive, random).explore(timeLimit, PART_OF_LIMIT);
    }
    boolean exact = BranchAndBound.complete(problem, archive, timeLimit, PART_OF_LIMIT);
    if (!exact) {
      aimAtMaxSeconds();
      aimAtMaxJoules();
      anneal(this::pickedByLimit, goal.hasLimit() ? PICK_MOVES : 0);
    }
    return result(exact);
  }

  private List<Solution> pickedByLimit() {
    return Double.isFinite(goal.maxSeconds())
        ? archive.cheapestWithin(goal.maxSeconds()).stream().toList()
        : archive.fastestWithin(goal.maxJoules()).stream().toList();
  }

  private boolean allows(String stage, double share) {
    return timeLimit.allows(stage, share, PART_OF_LIMIT);
  }

  /** Goes from coarse to fine, so that a search that is cut short still covers the curve. */
  private void forEachOptimum(String stage, Consumer<RelaxedSolution> action) {
    int count = relaxedFrontier.solutions.size();
    List<Integer> order = new ArrayList<>(IntStream.range(0, count).boxed().toList());
    order.sort(Comparator.comparingInt(i -> -Integer.numberOfTrailingZeros(count - 1 - i)));
    for (int i = 0; i < count && allows(stage, (double) i / count); i++) {
      action.accept(relaxedFrontier.solutions.get(order.get(i)));
    }
  }

  /** Choices that need no search: the fastest options, the cheapest, and each operating point. */
  private void seed() {
    archive.offer(problem.firstOptions);
    offerBestBy(Comparator.comparingDouble(TaskOption::seconds));
    offerBestBy(Comparator.comparingDouble(TaskOption::joules));
    if (!problem.hasTransitions && !problem.hasOverlaps) {
      return;
    }
    // An overlap needs one static power too, which may be all that tells the clocks apart.
    Map<List<Number>, TaskOption> modes = new LinkedHashMap<>();
    for (int task = 0; task < problem.size && modes.size() < 256; task++) {
      for (TaskOption option : problem.options[task]) {
        modes.putIfAbsent(
            List.of(option.point(), problem.hasOverlaps ? option.extraWatts() : 0), option);
      }
    }
    for (TaskOption mode : modes.values()) {
      Comparator<TaskOption> fitting =
          Comparator.comparing(
              option ->
                  problem.hasOverlaps
                      ? !option.mayOverlap(mode)
                      : option.needsTransitionFrom(mode.point()));
      if (timeLimit.allows("starting", 0, PART_OF_LIMIT / 4)) {
        offerBestBy(fitting.thenComparingDouble(TaskOption::seconds));
        offerBestBy(fitting.thenComparingDouble(TaskOption::joules));
      }
    }
  }

  private void offerBestBy(Comparator<TaskOption> order) {
    int[] choice = new int[problem.size];
    for (int task = 0; task < problem.size; task++) {
      TaskOption[] options = problem.options[task];
      for (int option = 1; option < options.length; option++) {
        choice[task] =
            order.compare(options[option], options[choice[task]]) < 0 ? option : choice[task];
      }
    }
    archive.offerRepaired(choice, -1);
  }

  private void relax() {
    ParametricSimplex relaxation = new ParametricSimplex(problem, fastestSeconds);
    double span = relaxation.makespan() - fastestSeconds;
    Predicate<ParametricSimplex> proceed =
        at ->
            timeLimit.allows(
                "relaxing",
                span > 0 ? 1 - (at.makespan() - fastestSeconds) / span : 1,
                PART_OF_LIMIT * 0.7);
    Optional<RelaxedSolution> cheapest = relaxation.cheapest(proceed);
    if (cheapest.isPresent()) {
      relaxedFrontier.solutions.add(cheapest.get());
      relaxedFrontier.solutions.addAll(
          relaxation.optima(deadlines(cheapest.get().deadline), proceed));
    }
    if (timeLimit.cutShort()) {
      // With no prices, rounding gives each task the cheapest option that fits its slack.

      RelaxedSolution unpriced = new RelaxedSolution(fastestSeconds, problem);
      Arrays.setAll(unpriced.seconds, task -> problem.options[task][0].seconds());
      archive.offerRepaired(new GreedyRounding(problem).round(unpriced, fastestSeconds), -1);
    }
  }

  /** Descending, and closer together at the fast end, where energy changes most. */
  private double[] deadlines(double slowest) {
    // Some land on a point that another has found, so there are more than the points asked for.
    int count = goal.points() + goal.points() / 8;
    NavigableSet<Double> deadlines = new TreeSet<>(List.of(goal.maxSeconds()));
    for (int i = 1; i < count; i++) {
      deadlines.add(
          fastestSeconds + (slowest - fastestSeconds) * StrictMath.pow((double) i / count, 1.4));
    }
    deadlines.removeIf(seconds -> !(seconds > fastestSeconds && seconds < slowest));
    return deadlines.descendingSet().stream().mapToDouble(seconds -> seconds).toArray();
  }

  /** Whether better rounding can close the gaps: no transitions, and too many choices to try. */
  private boolean gapsComeFromRounding() {
    return !problem.hasTransitions
        && !relaxedFrontier.solutions.isEmpty()
        && problem.combinations() > BranchAndBound.ALWAYS;
  }

  /** Anneals whichever of those points is furthest from the bound, while the moves last. */
  private void anneal(Supplier<List<Solution>> points, double moves) {
    if (moves == 0 || !gapsComeFromRounding()) {
      return;
    }
    SimulatedAnnealing annealing = new SimulatedAnnealing(problem);
    Map<Solution, Integer> failures = new HashMap<>();
    int rounds = (int) Math.min(goal.points(), moves / SWEEPS / problem.size);
    for (int round = 0; round < rounds; round++) {
      Optional<Solution> worst =
          points.get().stream()
              .filter(solution -> gap(solution) > FAR && failures.getOrDefault(solution, 0) < 3)
              .max(Comparator.comparingDouble(this::gap));
      if (worst.isEmpty() || !allows("annealing", (double) round / rounds)) {
        return;
      }
      Solution solution = worst.get();
      int[] choice = solution.choice();
      // The first temperature is about one task's share of the gap.

      double hottestJoules = 0.8 * gap(solution) * solution.joules() / problem.size;
      annealing.anneal(choice, solution.seconds(), (long) SWEEPS * problem.size, hottestJoules);
      archive.offerRepaired(choice, -1);
      failures.merge(solution, 1, Integer::sum);
    }
  }

  private double gap(Solution solution) {
    return relaxedFrontier.gap(solution.seconds(), solution.joules());
  }

  private void aimAtMaxSeconds() {
    if (Double.isFinite(goal.maxSeconds())
        && goal.maxSeconds() >= fastestSeconds * (1 - Pareto.ROUNDING)) {
      searchAt(goal.maxSeconds());
    }
  }

  /** Bisects between the fastest point within the budget and the point before it. */
  private void aimAtMaxJoules() {
    Optional<Solution> within = archive.fastestWithin(goal.maxJoules());
    int index = within.map(archive.all()::indexOf).orElse(0);
    double low = index == 0 ? 0 : archive.all().get(index - 1).seconds();
    for (int step = 0; index > 0 && step < 8 && allows("meeting the budget", step / 8.0); step++) {
      double middle = (low + archive.fastestWithin(goal.maxJoules()).orElseThrow().seconds()) / 2;
      searchAt(middle);
      low = archive.fastestWithin(goal.maxJoules()).orElseThrow().seconds() > middle ? middle : low;
    }
  }

  private void searchAt(double deadline) {
    int index = relaxedFrontier.indexWithin(deadline);
    if (index < relaxedFrontier.solutions.size()) {
      pointSearch.round(relaxedFrontier.solutions.get(index), deadline);
      pointSearch.splice(
          SolutionSplicer.corners(archive.all()), relaxedFrontier.solutions.get(index), deadline);
    }
  }

  private TradeoffCurve result(boolean exact) {
    List<Solution> all = archive.all();
    Set<Solution> shown =
        new HashSet<>(
            exact ? all : Pareto.thin(all, goal.points(), Solution::seconds, Solution::joules));
    archive.cheapestWithin(goal.maxSeconds()).ifPresent(shown::add);
    archive.fastestWithin(goal.maxJoules()).ifPresent(shown::add);
    List<TradeoffCurve.Point> points = new ArrayList<>();
    for (Solution each : all) {
      if (shown.contains(each)) {
        List<Option> options = problem.chosenOptions(each.choice());
        double bound = lowerBound(each.seconds(), exact);
        points.add(new TradeoffCurve.Point(options, each.seconds(), each.joules(), bound));
      }
    }
    return new TradeoffCurve(List.copyOf(points), exact, seconds -> lowerBound(seconds, exact));
  }

  private double lowerBound(double seconds, boolean exact) {
    if (seconds < fastestSeconds * (1 - Pareto.ROUNDING)) {
      return Double.POSITIVE_INFINITY;
    }
    return exact
        ? archive.cheapestWithin(seconds).map(Solution::joules).orElse(Double.POSITIVE_INFINITY)
        : Math.max(0, relaxedFrontier.bound(seconds));
  }
}
