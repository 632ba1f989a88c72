package io.joulegraph.cost.internal.tradeoff.relaxation;

import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;

/** An optimum of the linear relaxation for one deadline: durations, and the dual prices of time. */
public final class RelaxedSolution {
  public final double deadline;
  public final double[] seconds;

  /** The price of each task's time: the joules that one second less of it is worth. */
  public final double[] watts;

  /** The same for each edge of the DAG. */
  public final double[] edgeWatts;

  /** The same for the makespan, idle draw included. */
  double totalWatts;

  /** The lower bound is a line in the makespan. This is its value at zero. */
  double interceptJoules;

  public RelaxedSolution(double deadline, TradeoffProblem problem) {
    this.deadline = deadline;
    seconds = new double[problem.size];
    watts = new double[problem.size];
    edgeWatts = new double[problem.firstEdge[problem.size]];
  }

  /** By weak duality, no choice that takes at most that time takes less energy. */
  public double boundJoules(double makespan, double idleWatts) {
    return interceptJoules - (totalWatts - idleWatts) * makespan;
  }
}
