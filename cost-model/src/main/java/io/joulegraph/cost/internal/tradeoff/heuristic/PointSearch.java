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

/** Looks for a cheap choice within one deadline, and offers what it finds to the archive. */
public final class PointSearch {
  /** Local search stops at this share above the bound. */
  private static final double CLOSE_ENOUGH = 0.002;

  /** The budget of local search for one deadline, in options visited over all its passes. */
  private static final double OPTIONS_PER_DEADLINE = 1e4;

  private static final int MOST_PASSES = 12;

  /** The width of the beam that every deadline may have, and the states that it may visit. */
  private static final double NARROW = 8;

  private static final double NARROW_STATES = 8e3;

  /** How many choices of a wide beam are offered, and the passes that the best of them gets. */
  private static final int WIDE_CHOICES = 4;

  private static final int WIDE_PASSES = 2;

  final TradeoffProblem problem;
  final RelaxedFrontier relaxedFrontier;
  final ParetoArchive archive;
  private final Timetable timetable;
  private final GreedyRounding rounding;
  private final ChainSearch chains;
  private final DecisionOrder fronts;
  private final int passes;

  public PointSearch(
      TradeoffProblem problem,
      RelaxedFrontier relaxedFrontier,
      ParetoArchive archive,
      Random random) {
    this.problem = problem;
    this.relaxedFrontier = relaxedFrontier;
    this.archive = archive;
    timetable = new Timetable(problem);
    rounding = new GreedyRounding(problem);
    chains = new ChainSearch(problem, random);
    fronts = DecisionOrder.byFronts(problem);
    double options = Arrays.stream(problem.options).mapToDouble(each -> each.length).sum();
    int affordable = (int) Math.min(MOST_PASSES, OPTIONS_PER_DEADLINE / options);
    // Among many tasks with no transitions, chains find little that the beam has not.
    passes = problem.hasTransitions ? Math.max(1, affordable) : problem.isSmall() ? affordable : 0;
  }

  /** Rounds an optimum, for a deadline that is no earlier than its own. */
  public void round(RelaxedSolution relaxed, double deadline) {
    if (!problem.hasTransitions) {
      int[] choice = rounding.round(relaxed, deadline);
      spendSlack(choice, relaxed, deadline);
      archive.offerRepaired(choice, -1);
      if (gap(choice) <= CLOSE_ENOUGH) {
        return;
      }
    }
    BeamSearch.Width beamWidth =
        new BeamSearch.Width(
            Math.min(NARROW, NARROW_STATES / problem.size), problem.hasTransitions ? 4 : 8);
    int[] choice =
        new BeamSearch(problem, decisions(relaxed), relaxed, beamWidth, Double.POSITIVE_INFINITY)
            .round(1)
            .get(0);
    spendSlack(choice, relaxed, 0);
    improveAndOffer(choice, relaxed, 0, passes);
  }

  /**
   * Rounds an optimum again by a wider beam, for a problem without transitions.
   *
   * @param byTime whether to decide the tasks as they end, and not in fronts
   * @param keepDeadline whether the beam keeps to the deadline, or goes where the prices lead
   */
  void roundByWideBeam(
      double deadline, BeamSearch.Width beamWidth, boolean byTime, boolean keepDeadline) {
    RelaxedSolution relaxed = relaxedFrontier.at(deadline);
    DecisionOrder decisions = byTime ? DecisionOrder.byTime(problem, relaxed) : fronts;
    double limit = keepDeadline ? deadline : Double.POSITIVE_INFINITY;
    BeamSearch beam = new BeamSearch(problem, decisions, relaxed, beamWidth, limit);
    improveAndOffer(
        closest(beam.round(WIDE_CHOICES), relaxed, deadline), relaxed, deadline, WIDE_PASSES);
  }

  /** Splices the two corners of the archive's hull that lie on either side of a deadline. */
  public void splice(List<Solution> corners, RelaxedSolution relaxed, double deadline) {
    Optional<Solution> best = archive.cheapestWithin(deadline);
    if (best.isEmpty()
        || relaxedFrontier.gap(best.get().seconds(), best.get().joules()) <= CLOSE_ENOUGH) {
      return;
    }
    List<int[]> choices = new ArrayList<>(List.of(best.get().choice()));
    List<Solution> pair = SolutionSplicer.around(corners, deadline);
    if (!pair.isEmpty()) {
      SolutionSplicer splice = new SolutionSplicer(problem, decisions(relaxed).order);
      choices.add(splice.join(deadline, pair.get(0), pair.get(1), true));
      choices.add(splice.join(deadline, pair.get(0), pair.get(1), false));
    }
    improveAndOffer(closest(choices, relaxed, deadline), relaxed, deadline, passes);
  }

  private DecisionOrder decisions(RelaxedSolution relaxed) {
    return problem.hasTransitions ? DecisionOrder.byTime(problem, relaxed) : fronts;
  }

  /**
   * Offers each choice at its own makespan, slows it down to fill the deadline, and returns the one
   * that is then closest to the bound.
   */
  private int[] closest(List<int[]> choices, RelaxedSolution relaxed, double deadline) {
    int[] best = choices.get(0);
    double least = Double.POSITIVE_INFINITY;
    for (int[] choice : choices) {
      if (!problem.hasTransitions) {
        spendSlack(choice, relaxed, 0);
        archive.offerRepaired(choice, -1);
        spendSlack(choice, relaxed, deadline);
      }
      double above =
          timetable.of(choice).joules
              - relaxedFrontier.bound(Math.max(deadline, timetable.makespan));
      if (above < least) {
        least = above;
        best = choice;
      }
    }
    return best;
  }

  private void spendSlack(int[] choice, RelaxedSolution relaxed, double deadline) {
    if (!problem.hasTransitions) {
      rounding.spendSlack(choice, relaxed, Math.max(deadline, timetable.of(choice).makespan));
    }
  }

  /**
   * Improves a choice within a deadline, or within its own time if that is longer, and offers it.
   */
  private void improveAndOffer(
      int[] choice, RelaxedSolution relaxed, double deadline, int mostPasses) {
    double until = Math.max(deadline, timetable.of(choice).makespan);
    for (int pass = 0; pass < mostPasses && gap(choice) > CLOSE_ENOUGH; pass++) {
      chains.improve(choice, until, relaxed.watts);
    }
    archive.offerRepaired(choice, -1);
  }

  private double gap(int[] choice) {
    return relaxedFrontier.gap(timetable.of(choice).makespan, timetable.joules);
  }
}
