package io.joulegraph.cost.internal.tradeoff.heuristic;

import io.joulegraph.cost.internal.tradeoff.problem.ParetoArchive;
import io.joulegraph.cost.internal.tradeoff.problem.Solution;
import io.joulegraph.cost.internal.tradeoff.problem.Timetable;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import io.joulegraph.cost.internal.tradeoff.relaxation.RelaxedFrontier;
import io.joulegraph.cost.internal.tradeoff.relaxation.RelaxedSolution;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;

/** The ways to look for a cheap choice within a deadline. Each offers what it finds. */
public final class PointSearch {
  /** Local search stops at this share above the bound. */
  private static final double CLOSE_ENOUGH = 0.002;

  /** The ways that the passes of local search for one deadline may cover. */
  private static final double WAYS_PER_DEADLINE = 1e4;

  private static final int MOST_PASSES = 12;

  /** The width of the beam that every deadline may have, and the states that it may visit. */
  private static final double NARROW = 8;

  private static final double NARROW_STATES = 8e3;

  /** How many choices of a wide beam are offered, and the passes that the best of them gets. */
  private static final int WIDE_CHOICES = 4;

  private static final int WIDE_PASSES = 2;

  private final TradeoffProblem menu;
  private final RelaxedFrontier optima;
  private final ParetoArchive archive;
  private final Timetable timetable;
  private final GreedyRounding rounding;
  private final ChainSearch chains;
  private final DecisionOrder fronts;
  private final int passes;

  public PointSearch(
      TradeoffProblem menu, RelaxedFrontier optima, ParetoArchive archive, Random random) {
    this.menu = menu;
    this.optima = optima;
    this.archive = archive;
    timetable = new Timetable(menu);
    rounding = new GreedyRounding(menu);
    chains = new ChainSearch(menu, random);
    fronts = DecisionOrder.byFronts(menu);
    double ways = Arrays.stream(menu.ways).mapToDouble(each -> each.length).sum();
    int affordable = (int) Math.min(MOST_PASSES, WAYS_PER_DEADLINE / ways);
    // Among many tasks with no transitions, chains find little that the beam has not.
    passes = menu.switches ? Math.max(1, affordable) : menu.isSmall() ? affordable : 0;
  }

  /** Rounds an optimum, for a deadline that is no earlier than its own. */
  public void round(RelaxedSolution relaxed, double deadline) {
    if (!menu.switches) {
      int[] choice = rounding.round(relaxed, deadline);
      reclaim(choice, relaxed, deadline);
      archive.offerReconciled(choice, -1);
      if (gap(choice) <= CLOSE_ENOUGH) {
        return;
      }
    }
    BeamSearch.Breadth breadth =
        new BeamSearch.Breadth(Math.min(NARROW, NARROW_STATES / menu.size), menu.switches ? 4 : 8);
    int[] choice =
        new BeamSearch(menu, route(relaxed), relaxed, breadth, Double.POSITIVE_INFINITY)
            .round(1)
            .get(0);
    reclaim(choice, relaxed, 0);
    polish(choice, relaxed, 0, passes);
  }

  /**
   * Rounds an optimum again by a wider beam, for a menu without transitions.
   *
   * @param byTime whether to decide the tasks as they end, and not in fronts
   * @param held whether the beam keeps to the deadline, or goes where the prices lead
   */
  void roundWidely(double deadline, BeamSearch.Breadth breadth, boolean byTime, boolean held) {
    RelaxedSolution relaxed = optima.at(deadline);
    DecisionOrder route = byTime ? DecisionOrder.byTime(menu, relaxed) : fronts;
    BeamSearch beam =
        new BeamSearch(menu, route, relaxed, breadth, held ? deadline : Double.POSITIVE_INFINITY);
    polish(closest(beam.round(WIDE_CHOICES), relaxed, deadline), relaxed, deadline, WIDE_PASSES);
  }

  /** Joins the corners on either side of a deadline. */
  public void splice(List<Solution> corners, RelaxedSolution relaxed, double deadline) {
    Optional<Solution> best = archive.cheapestWithin(deadline);
    if (best.isEmpty() || optima.gap(best.get().seconds, best.get().joules) <= CLOSE_ENOUGH) {
      return;
    }
    List<int[]> choices = new ArrayList<>(List.of(best.get().choice()));
    List<Solution> pair = Crossover.around(corners, deadline);
    if (!pair.isEmpty()) {
      Crossover splice = new Crossover(menu, route(relaxed).order);
      choices.add(splice.join(deadline, pair.get(0), pair.get(1), true));
      choices.add(splice.join(deadline, pair.get(0), pair.get(1), false));
    }
    polish(closest(choices, relaxed, deadline), relaxed, deadline, passes);
  }

  private DecisionOrder route(RelaxedSolution relaxed) {
    return menu.switches ? DecisionOrder.byTime(menu, relaxed) : fronts;
  }

  /**
   * Offers each choice in its own time, stretches it to the deadline, and returns the one that is
   * then closest to the bound.
   */
  private int[] closest(List<int[]> choices, RelaxedSolution relaxed, double deadline) {
    int[] best = choices.get(0);
    double least = Double.POSITIVE_INFINITY;
    for (int[] choice : choices) {
      if (!menu.switches) {
        reclaim(choice, relaxed, 0);
        archive.offerReconciled(choice, -1);
        reclaim(choice, relaxed, deadline);
      }
      double above =
          timetable.of(choice).joules - optima.bound(Math.max(deadline, timetable.makespan));
      if (above < least) {
        least = above;
        best = choice;
      }
    }
    return best;
  }

  private void reclaim(int[] choice, RelaxedSolution relaxed, double deadline) {
    if (!menu.switches) {
      rounding.reclaim(choice, relaxed, Math.max(deadline, timetable.of(choice).makespan));
    }
  }

  /**
   * Improves a choice within a deadline, or within its own time if that is longer, and offers it.
   */
  private void polish(int[] choice, RelaxedSolution relaxed, double deadline, int mostPasses) {
    double until = Math.max(deadline, timetable.of(choice).makespan);
    for (int pass = 0; pass < mostPasses && gap(choice) > CLOSE_ENOUGH; pass++) {
      chains.improve(choice, until, relaxed.watts);
    }
    archive.offerReconciled(choice, -1);
  }

  private double gap(int[] choice) {
    return optima.gap(timetable.of(choice).makespan, timetable.joules);
  }
}
