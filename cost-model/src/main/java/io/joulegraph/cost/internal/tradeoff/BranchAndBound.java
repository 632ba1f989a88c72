package io.joulegraph.cost.internal.tradeoff;

import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.tradeoff.problem.ParetoArchive;
import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.Timetable;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import java.util.Arrays;

/** Branch and bound over every choice, which makes an archive the exact frontier. */
final class BranchAndBound {
  /** Up to this many choices it always runs to the end. */
  static final double ALWAYS = 2e6;

  /** Up to this many the bound may prune enough, and it gives up after {@link #MOST_STEPS}. */
  private static final double AT_MOST = 1e13;

  private static final long MOST_STEPS = 20_000_000;

  private BranchAndBound() {}

  /** Returns whether every choice was covered. */
  static boolean complete(
      TradeoffProblem menu, ParetoArchive archive, Deadline timeLimit, double partOfLimit) {
    double combinations = menu.combinations();
    if (combinations > AT_MOST) {
      return false;
    }
    int[] choice = new int[menu.size];
    Timetable fastest = new Timetable(menu);
    fastest
        .lasting(Arrays.stream(menu.ways).mapToDouble(ways -> ways[0].seconds()).toArray())
        .until(0);
    double[] leastFrom = new double[menu.size + 1];
    for (int task = menu.size - 1; task >= 0; task--) {
      leastFrom[task] =
          leastFrom[task + 1]
              + Arrays.stream(menu.ways[task]).mapToDouble(TaskOption::joules).min().orElseThrow();
    }
    // What the tasks before each one commit the schedule to.
    double[] seconds = new double[menu.size + 1];
    double[] joules = new double[menu.size + 1];
    seconds[0] = fastest.makespan;
    joules[0] = menu.leastTransitionJoules;
    double[] end = new double[menu.size];
    long steps = 0;
    long nextLook = 0;
    choice[0] = -1;
    for (int task = 0; task >= 0; steps++) {
      if (steps >= nextLook) {
        nextLook = steps + 4096;
        if ((combinations > ALWAYS && steps > MOST_STEPS)
            || !timeLimit.allows("trying every choice", covered(menu, choice, task), partOfLimit)) {
          return false;
        }
      }
      if (++choice[task] == menu.ways[task].length) {
        task--;
        continue;
      }
      TaskOption way = menu.ways[task][choice[task]];
      end[task] = menu.ready(task, end) + menu.delay[task] + way.seconds();
      seconds[task + 1] = Math.max(seconds[task], end[task] - fastest.latestEnd[task]);
      joules[task + 1] = joules[task] + way.joules();
      if (archive.matches(
          seconds[task + 1],
          joules[task + 1] + leastFrom[task + 1] + menu.idleWatts * seconds[task + 1])) {
        continue;
      }
      if (task + 1 < menu.size) {
        choice[++task] = -1;
      } else {
        archive.offer(choice);
        steps += menu.size * (menu.entangled ? 5L : 1L);
      }
    }
    return true;
  }

  private static double covered(TradeoffProblem menu, int[] choice, int depth) {
    double share = 0;
    for (int task = depth - 1; task >= 0; task--) {
      share = (share + choice[task]) / menu.ways[task].length;
    }
    return share;
  }
}
