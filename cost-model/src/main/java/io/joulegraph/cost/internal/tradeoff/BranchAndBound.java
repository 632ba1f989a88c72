package io.joulegraph.cost.internal.tradeoff;

import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.tradeoff.problem.ParetoArchive;
import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.Timetable;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;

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
      TradeoffProblem problem, ParetoArchive archive, Deadline timeLimit, double partOfLimit) {
    double combinations = problem.combinations();
    if (combinations > AT_MOST) {
      return false;
    }
    int[] choice = new int[problem.size];
    Timetable fastest = new Timetable(problem);
    fastest.withDurations(problem.leastSeconds).withDeadline(0);
    double[] leastFrom = new double[problem.size + 1];
    for (int task = problem.size - 1; task >= 0; task--) {
      leastFrom[task] = leastFrom[task + 1] + problem.leastJoules[task];
    }
    // Lower bounds on the makespan and the energy, given the options of the tasks before each one.

    double[] seconds = new double[problem.size + 1];
    double[] joules = new double[problem.size + 1];
    seconds[0] = fastest.makespan;
    joules[0] = problem.leastTransitionJoules;
    double[] end = new double[problem.size];
    long steps = 0;
    long nextCheck = 0;
    choice[0] = -1;
    for (int task = 0; task >= 0; steps++) {
      if (steps >= nextCheck) {
        nextCheck = steps + 4096;
        if ((combinations > ALWAYS && steps > MOST_STEPS)
            || !timeLimit.allows(
                "trying every choice", covered(problem, choice, task), partOfLimit)) {
          return false;
        }
      }
      if (++choice[task] == problem.options[task].length) {
        task--;
        continue;
      }
      TaskOption option = problem.options[task][choice[task]];
      end[task] = problem.ready(task, end) + problem.delay[task] + option.seconds();
      seconds[task + 1] = Math.max(seconds[task], end[task] - fastest.latestEnd[task]);
      joules[task + 1] = joules[task] + option.joules();
      if (archive.dominates(
          seconds[task + 1],
          joules[task + 1] + leastFrom[task + 1] + problem.idleWatts * seconds[task + 1])) {
        continue;
      }
      if (task + 1 < problem.size) {
        choice[++task] = -1;
      } else {
        archive.offer(choice);
        steps += problem.size * (problem.hasOverlaps ? 5L : 1L);
      }
    }
    return true;
  }

  private static double covered(TradeoffProblem problem, int[] choice, int depth) {
    double share = 0;
    for (int task = depth - 1; task >= 0; task--) {
      share = (share + choice[task]) / problem.options[task].length;
    }
    return share;
  }
}
