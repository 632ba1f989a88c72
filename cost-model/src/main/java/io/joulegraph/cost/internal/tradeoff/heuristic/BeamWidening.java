package io.joulegraph.cost.internal.tradeoff.heuristic;

import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.tradeoff.problem.Solution;
import io.joulegraph.cost.internal.tradeoff.relaxation.RelaxedFrontier;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Works on whichever point is furthest from the bound, by ever wider beams. Where a task's options
 * have a step in them, good choices are rare patterns that a narrow beam drops. One that is found
 * helps its neighbours too, which are spliced from it before they get a beam of their own.
 */
public final class BeamWidening {
  /** Points within this share of the bound are left alone. */
  private static final double FAR = 0.0048;

  /** All beams together may be this wide, and may visit this many states. */
  private static final double TOTAL_WIDTH = 6000;

  private static final double TOTAL_STATES = 8e6;

  /** One beam cannot be stopped, so it stays short beside a time limit. */
  private static final double BEAM_STATES = 5e5;

  /** What a splice, or finishing the choices of a beam, costs in width. */
  private static final double FIXED_WIDTH = 12;

  private static final double FIRST_WIDTH = 96;
  private static final double GROWTH = 1.4;
  private static final int MOST_BEAMS = 8;

  /** No size of cell suits every problem, so successive beams spread over this range. */
  private static final double FINEST_CELL = 2.5;

  private static final double COARSEST_CELL = 6.5;
  private static final double GOLDEN_SECTION = 0.618;

  private final RelaxedFrontier relaxedFrontier;
  private final PointSearch pointSearch;

  /** How many beams have run, by the index of the relaxed optimum. */
  private final int[] beams;

  /** The corners that each point was last spliced from. */
  private final Map<Solution, List<Solution>> spliced = new HashMap<>();

  private final Map<Solution, Double> gaps = new HashMap<>();

  /** The problem must have no transitions, and the relaxation at least one optimum. */
  public BeamWidening(PointSearch pointSearch) {
    this.pointSearch = pointSearch;
    relaxedFrontier = pointSearch.relaxedFrontier;
    beams = new int[relaxedFrontier.solutions.size() + 1];
  }

  /** Ends when no point is far, or after that many times the usual work. */
  public void run(double effort, Deadline timeLimit, double partOfLimit) {
    double budget = effort * Math.min(TOTAL_WIDTH, TOTAL_STATES / pointSearch.problem.size);
    double spent = 0;
    for (Solution worst = worst();
        worst != null
            && spent < budget
            && timeLimit.allows("widening", spent / budget, partOfLimit);
        worst = worst()) {
      spent += FIXED_WIDTH + (splice(worst) ? 0 : beam(worst.seconds()));
    }
  }

  private @Nullable Solution worst() {
    Solution worst = null;
    double widest = FAR;
    for (Solution solution : pointSearch.archive.all()) {
      double gap =
          gaps.computeIfAbsent(
              solution, each -> relaxedFrontier.gap(each.seconds(), each.joules()));
      if (gap > widest && beams[relaxedFrontier.indexWithin(solution.seconds())] < MOST_BEAMS) {
        widest = gap;
        worst = solution;
      }
    }
    return worst;
  }

  /** Returns false if there are no new corners to splice it from. */
  private boolean splice(Solution solution) {
    List<Solution> corners = SolutionSplicer.corners(pointSearch.archive.all());
    List<Solution> pair = SolutionSplicer.around(corners, solution.seconds());
    if (pair.isEmpty() || pair.contains(solution) || pair.equals(spliced.put(solution, pair))) {
      return false;
    }
    pointSearch.splice(corners, relaxedFrontier.at(solution.seconds()), solution.seconds());
    return true;
  }

  /** Runs the next wider beam at this deadline, and returns its width. */
  private double beam(double deadline) {
    int index = relaxedFrontier.indexWithin(deadline);
    int attempt = beams[index]++;
    double widest = BEAM_STATES / pointSearch.problem.size;
    double width = Math.min(FIRST_WIDTH * StrictMath.pow(GROWTH, attempt), widest);
    double spread = (0.25 + attempt * GOLDEN_SECTION) % 1;
    double cell = FINEST_CELL * StrictMath.pow(COARSEST_CELL / FINEST_CELL, spread);
    // At the fastest end the prices are no guide: any price above the last is as good.
    boolean keepDeadline = attempt % 2 == 1 || index >= relaxedFrontier.solutions.size() - 1;
    pointSearch.roundByWideBeam(
        deadline, new BeamSearch.Width(width, cell), attempt % 3 == 2, keepDeadline);
    return width;
  }
}
