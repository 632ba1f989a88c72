package io.joulegraph.cost.internal.tradeoff.heuristic;

import io.joulegraph.cost.frontier.internal.Pareto;
import io.joulegraph.cost.internal.tradeoff.problem.Solution;
import io.joulegraph.cost.internal.tradeoff.problem.Timetable;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import java.util.List;

/**
 * One-point crossover: takes one choice up to some task and another from there on. In a long
 * schedule that reaches nearly any point on the line between two good choices, however poorly those
 * between them round.
 */
public final class SolutionSplicer {
  private final Timetable timetable;
  private final int[] order;

  /** The tasks are cut in that order. */
  SolutionSplicer(TradeoffProblem problem, int[] order) {
    this.order = order;
    timetable = new Timetable(problem);
  }

  /** The lower convex hull of points that are fastest first. */
  public static List<Solution> corners(List<Solution> points) {
    return Pareto.lowerHull(points, Solution::seconds, Solution::joules);
  }

  /** The last corner within a deadline and the next, or none if either is missing. */
  static List<Solution> around(List<Solution> corners, double deadline) {
    int slow = 0;
    while (slow < corners.size() && corners.get(slow).seconds() <= deadline) {
      slow++;
    }
    return slow == 0 || slow == corners.size()
        ? List.of()
        : List.of(corners.get(slow - 1), corners.get(slow));
  }

  /** As much of the slow choice as the deadline allows, at the start or at the end. */
  int[] join(double deadline, Solution fast, Solution slow, boolean slowFirst) {
    int[] best = fast.choice();
    int[] slowChoice = slow.choice();
    for (int low = 0, high = order.length; low < high; ) {
      int length = (low + high + 1) / 2;
      int[] mixed = best.clone();
      for (int i = low; i < length; i++) {
        int task = order[slowFirst ? i : order.length - 1 - i];
        mixed[task] = slowChoice[task];
      }
      if (timetable.of(mixed).makespan <= deadline) {
        best = mixed;
        low = length;
      } else {
        high = length - 1;
      }
    }
    return best;
  }
}
