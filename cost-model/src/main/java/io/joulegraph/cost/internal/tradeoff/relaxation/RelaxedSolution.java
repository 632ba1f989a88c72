package io.joulegraph.cost.internal.tradeoff.relaxation;

import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;

/** The best schedule for one deadline when a task may mix its ways. */
public final class RelaxedSolution {
  public final double deadline;
  public final double[] seconds;

  /** What a second less of each task is worth. */
  public final double[] watts;

  /** The same for each wait of the menu. */
  public final double[] waitWatts;

  /** The same for the makespan, idle draw included. */
  double totalWatts;

  /** With the prices, the energy that no choice can go below at a makespan of zero. */
  double interceptJoules;

  public RelaxedSolution(double deadline, TradeoffProblem menu) {
    this.deadline = deadline;
    seconds = new double[menu.size];
    watts = new double[menu.size];
    waitWatts = new double[menu.firstWait[menu.size]];
  }

  /** By weak duality, no choice that takes at most that time takes less energy. */
  public double boundJoules(double makespan, double idleWatts) {
    return interceptJoules - (totalWatts - idleWatts) * makespan;
  }
}
