package io.joulegraph.cost.internal.tradeoff.problem;

import java.util.Arrays;

/**
 * The critical-path method: the earliest and latest end of each task under one choice. A transition
 * follows the task before it on its stream, so the figures are exact unless {@link
 * TradeoffProblem#hasOverlaps}.
 */
public final class Timetable {
  public final double[] seconds;

  /** The transition between each task and the one before it on its stream. */
  public final double[] transitionSeconds;

  public final double[] earliestEnd;
  public final double[] latestEnd;
  public double makespan;
  public double joules;

  private final TradeoffProblem problem;
  private final int[] point;

  public Timetable(TradeoffProblem problem) {
    this.problem = problem;
    seconds = new double[problem.size];
    transitionSeconds = new double[problem.size];
    earliestEnd = new double[problem.size];
    latestEnd = new double[problem.size];
    point = new int[problem.streams.length];
  }

  /** Starts every task as early as it can. */
  public Timetable of(int[] choice) {
    Arrays.fill(point, TaskOption.ANY);
    double sum = 0;
    for (int task = 0; task < problem.size; task++) {
      TaskOption option = problem.options[task][choice[task]];
      seconds[task] = option.seconds();
      sum += option.joules();
      transitionSeconds[task] = 0;
      TaskOption transition = problem.transition[problem.device[task]];
      if (transition != null) {
        int stream = problem.streamOf[task];
        if (option.needsTransitionFrom(point[stream])) {
          transitionSeconds[task] = transition.seconds();
          sum += transition.joules();
        }
        point[stream] = option.pointAfter(point[stream]);
      }
    }
    forward();
    joules = sum + problem.idleWatts * makespan;
    return this;
  }

  /** The same for any durations, with no transitions. It leaves {@link #joules} as it was. */
  public Timetable withDurations(double[] durations) {
    System.arraycopy(durations, 0, seconds, 0, problem.size);
    Arrays.fill(transitionSeconds, 0);
    forward();
    return this;
  }

  private void forward() {
    double last = 0;
    for (int task = 0; task < problem.size; task++) {
      double ready = problem.ready(task, earliestEnd);
      if (transitionSeconds[task] > 0) {
        ready = Math.max(ready, earliestEnd[problem.previous[task]] + transitionSeconds[task]);
      }
      earliestEnd[task] = ready + problem.delay[task] + seconds[task];
      last = earliestEnd[task] > last ? earliestEnd[task] : last;
    }
    makespan = last;
  }

  /** The backward pass: finds how late each task may end for all to meet the deadline. */
  public Timetable withDeadline(double deadline) {
    Arrays.fill(latestEnd, deadline);
    for (int task = problem.size - 1; task >= 0; task--) {
      double ready = latestEnd[task] - seconds[task] - problem.delay[task];
      for (int earlier : problem.before[task]) {
        double due = earlier == problem.previous[task] ? ready - transitionSeconds[task] : ready;
        if (due < latestEnd[earlier]) {
          latestEnd[earlier] = due;
        }
      }
    }
    return this;
  }
}
