package io.joulegraph.cost.internal.tradeoff.heuristic;

import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import io.joulegraph.cost.internal.tradeoff.relaxation.RelaxedSolution;
import java.util.Arrays;

/**
 * What each way costs at a relaxed optimum's prices, with the least that the rest of its stream
 * then costs.
 */
final class CostToGo {
  private final TradeoffProblem menu;

  /** Each way's energy and priced time. */
  private final double[][] own;

  /**
   * The least for the tasks that follow on the stream, by the point that each task leaves, plus
   * one.
   */
  private final double[][] rest;

  CostToGo(TradeoffProblem menu, RelaxedSolution relaxed) {
    this.menu = menu;
    own = new double[menu.size][];
    rest = new double[menu.size][];
    for (int[] stream : menu.streams) {
      TaskOption change = menu.transition[menu.device[stream[0]]];
      double[] following = new double[change == null ? 0 : menu.points + 1];
      for (int i = stream.length - 1; i >= 0; i--) {
        int task = stream[i];
        TaskOption[] ways = menu.ways[task];
        own[task] = new double[ways.length];
        for (int way = 0; way < ways.length; way++) {
          own[task][way] = ways[way].joules() + relaxed.watts[task] * ways[way].seconds();
        }
        rest[task] = following;
        if (change != null && i > 0) {
          // A transition where nothing waits delays the task.
          double watts = relaxed.waitWatts[menu.waitBetween(stream[i - 1], task)];
          following = including(task, ways, change.joules() + watts * change.seconds());
        }
      }
    }
  }

  private double[] including(int task, TaskOption[] ways, double switchJoules) {
    double anyPoint = Double.POSITIVE_INFINITY;
    double pointed = Double.POSITIVE_INFINITY;
    double[] least = new double[rest[task].length];
    Arrays.fill(least, Double.POSITIVE_INFINITY);
    for (int way = 0; way < ways.length; way++) {
      int point = ways[way].point();
      if (point == TaskOption.ANY) {
        anyPoint = Math.min(anyPoint, own[task][way]);
      } else {
        least[point + 1] = Math.min(least[point + 1], own[task][way] + rest(task, point));
        pointed = Math.min(pointed, least[point + 1]);
      }
    }
    for (int point = TaskOption.ANY; point + 1 < least.length; point++) {
      double moving = pointed + (point == TaskOption.ANY ? 0 : switchJoules);
      least[point + 1] = Math.min(least[point + 1], Math.min(anyPoint + rest(task, point), moving));
    }
    return least;
  }

  /** Each way's own cost with the least for the rest. Do not change it. */
  double[] withRest(int task) {
    if (rest[task].length == 0) {
      return own[task];
    }
    double[] sums = own[task].clone();
    for (int way = 0; way < sums.length; way++) {
      sums[way] += rest(task, menu.ways[task][way].point());
    }
    return sums;
  }

  /** Zero on a device with no transitions, where it would be the same for every way. */
  double rest(int task, int point) {
    return rest[task].length == 0 ? 0 : rest[task][point + 1];
  }
}
