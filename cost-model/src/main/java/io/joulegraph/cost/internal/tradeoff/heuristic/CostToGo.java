package io.joulegraph.cost.internal.tradeoff.heuristic;

import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import io.joulegraph.cost.internal.tradeoff.relaxation.RelaxedSolution;
import java.util.Arrays;

/**
 * The beam's heuristic: each option's cost at a relaxed optimum's prices, plus the least that the
 * rest of its stream can then cost, transitions included.
 */
final class CostToGo {
  private final TradeoffProblem problem;

  /** Each option's energy and priced time. */
  private final double[][] own;

  /** The least cost of the rest of the stream, by task and by 1 + the operating point after it. */
  private final double[][] rest;

  CostToGo(TradeoffProblem problem, RelaxedSolution relaxed) {
    this.problem = problem;
    own = new double[problem.size][];
    rest = new double[problem.size][];
    for (int[] stream : problem.streams) {
      TaskOption transition = problem.transition[problem.device[stream[0]]];
      double[] following = new double[transition == null ? 0 : problem.points + 1];
      for (int i = stream.length - 1; i >= 0; i--) {
        int task = stream[i];
        TaskOption[] options = problem.options[task];
        own[task] = new double[options.length];
        for (int option = 0; option < options.length; option++) {
          own[task][option] =
              options[option].joules() + relaxed.watts[task] * options[option].seconds();
        }
        rest[task] = following;
        if (transition != null && i > 0) {
          // A transition on a critical edge delays the task, so its time has that edge's price.

          double watts = relaxed.edgeWatts[problem.edgeBetween(stream[i - 1], task)];
          following =
              restIncluding(task, options, transition.joules() + watts * transition.seconds());
        }
      }
    }
  }

  private double[] restIncluding(int task, TaskOption[] options, double switchJoules) {
    double anyPoint = Double.POSITIVE_INFINITY;
    double leastWithPoint = Double.POSITIVE_INFINITY;
    double[] least = new double[rest[task].length];
    Arrays.fill(least, Double.POSITIVE_INFINITY);
    for (int option = 0; option < options.length; option++) {
      int point = options[option].point();
      if (point == TaskOption.ANY) {
        anyPoint = Math.min(anyPoint, own[task][option]);
      } else {
        least[point + 1] = Math.min(least[point + 1], own[task][option] + rest(task, point));
        leastWithPoint = Math.min(leastWithPoint, least[point + 1]);
      }
    }
    for (int point = TaskOption.ANY; point + 1 < least.length; point++) {
      double moving = leastWithPoint + (point == TaskOption.ANY ? 0 : switchJoules);
      least[point + 1] = Math.min(least[point + 1], Math.min(anyPoint + rest(task, point), moving));
    }
    return least;
  }

  /** Each option's own cost with the least for the rest. Do not change it. */
  double[] includingRest(int task) {
    if (rest[task].length == 0) {
      return own[task];
    }
    double[] sums = own[task].clone();
    for (int option = 0; option < sums.length; option++) {
      sums[option] += rest(task, problem.options[task][option].point());
    }
    return sums;
  }

  /** Zero on a device with no transitions, where it would be the same for every option. */
  double rest(int task, int point) {
    return rest[task].length == 0 ? 0 : rest[task][point + 1];
  }
}
