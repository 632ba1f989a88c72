package io.joulegraph.cost.internal.tradeoff.problem;

import java.util.Arrays;

/**
 * When the tasks of one choice can run. A transition follows the task before it on its stream, so
 * the figures are exact unless the menu is entangled.
 */
public final class Timetable {
  public final double[] seconds;

  /** The transition between each task and the one before it on its stream. */
  public final double[] lag;

  public final double[] earliestEnd;
  public final double[] latestEnd;
  public double makespan;
  public double joules;

  private final TradeoffProblem menu;
  private final int[] point;

  public Timetable(TradeoffProblem menu) {
    this.menu = menu;
    seconds = new double[menu.size];
    lag = new double[menu.size];
    earliestEnd = new double[menu.size];
    latestEnd = new double[menu.size];
    point = new int[menu.streams.length];
  }

  /** Starts every task as early as it can. */
  public Timetable of(int[] choice) {
    Arrays.fill(point, TaskOption.ANY);
    double sum = 0;
    for (int task = 0; task < menu.size; task++) {
      TaskOption way = menu.ways[task][choice[task]];
      seconds[task] = way.seconds();
      sum += way.joules();
      lag[task] = 0;
      TaskOption change = menu.transition[menu.device[task]];
      if (change != null) {
        int stream = menu.streamOf[task];
        if (way.leaves(point[stream])) {
          lag[task] = change.seconds();
          sum += change.joules();
        }
        point[stream] = way.pointAfter(point[stream]);
      }
    }
    forward();
    joules = sum + menu.idleWatts * makespan;
    return this;
  }

  /** The same for durations that no choice need have, with no transitions. */
  public Timetable lasting(double[] durations) {
    System.arraycopy(durations, 0, seconds, 0, menu.size);
    Arrays.fill(lag, 0);
    forward();
    return this;
  }

  private void forward() {
    double last = 0;
    for (int task = 0; task < menu.size; task++) {
      double ready = menu.ready(task, earliestEnd);
      if (lag[task] > 0) {
        ready = Math.max(ready, earliestEnd[menu.previous[task]] + lag[task]);
      }
      earliestEnd[task] = ready + menu.delay[task] + seconds[task];
      last = earliestEnd[task] > last ? earliestEnd[task] : last;
    }
    makespan = last;
  }

  /** Finds how late each task may end for all to end by then. */
  public Timetable until(double deadline) {
    Arrays.fill(latestEnd, deadline);
    for (int task = menu.size - 1; task >= 0; task--) {
      double ready = latestEnd[task] - seconds[task] - menu.delay[task];
      for (int earlier : menu.before[task]) {
        double due = earlier == menu.previous[task] ? ready - lag[task] : ready;
        if (due < latestEnd[earlier]) {
          latestEnd[earlier] = due;
        }
      }
    }
    return this;
  }
}
