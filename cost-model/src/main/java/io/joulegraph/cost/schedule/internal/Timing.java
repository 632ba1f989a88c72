package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.internal.Cost;
import io.joulegraph.cost.calculus.internal.Evaluator;
import io.joulegraph.cost.internal.text.UserText;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;

/** When each task of a DAG runs at mean durations. */
public final class Timing {
  /** Instants closer than this share of the makespan differ by rounding alone. */
  private static final double ROUNDING = 1e-12;

  final Dag dag;
  final Evaluator evaluator = new Evaluator();
  final BitSet transitions;

  /** The cost of each task on one replica, and on all of them. */
  final Cost[] single;

  final Cost[] cost;
  final double[] start;
  final double[] end;

  /** The task whose end set each one's start, or -1. */
  final int[] cause;

  /** The tasks by start, each after all that it waits for. */
  final int[] order;

  /** The task that ends last, or -1. */
  final int last;

  Timing(Description description, BitSet transitions) {
    this.transitions = transitions;
    dag = new Dag(description);
    int count = dag.tasks.size();
    single = new Cost[count];
    cost = new Cost[count];
    start = new double[count];
    end = new double[count];
    cause = new int[count];
    int latest = -1;
    for (int task : dag.order) {
      price(task);
      cause[task] = -1;
      for (int earlier : dag.before[task]) {
        cause[task] = later(cause[task], earlier);
      }
      start[task] = (cause[task] < 0 ? 0 : end[cause[task]]) + dag.tasks.get(task).delaySeconds();
      end[task] = start[task] + cost[task].seconds();
      latest = later(latest, task);
    }
    last = latest;
    if (!Double.isFinite(seconds())) {
      throw new BadInputException("the makespan is too large to represent; check the units");
    }
    // The sort is stable, and a task that takes no time goes before others that start with it.
    order =
        Arrays.stream(dag.order)
            .boxed()
            .sorted(
                Comparator.<Integer>comparingDouble(task -> start[task])
                    .thenComparingDouble(task -> end[task]))
            .mapToInt(task -> task)
            .toArray();
  }

  private void price(int task) {
    try {
      single[task] = evaluator.cost(dag.tasks.get(task).work());
      cost[task] = evaluator.on(device(task), single[task]);
    } catch (BadInputException e) {
      throw error(task, "task " + name(task) + ": " + e.getMessage());
    }
  }

  private int later(int one, int other) {
    return one < 0 || end[other] >= end[one] ? other : one;
  }

  public double seconds() {
    return last < 0 ? 0 : end[last];
  }

  double instant() {
    return ROUNDING * seconds();
  }

  List<Device> devices() {
    return dag.description.devices();
  }

  Device device(int task) {
    return devices().get(dag.device[task]);
  }

  String name(int task) {
    return UserText.quote(dag.tasks.get(task).name());
  }

  BadInputException error(int task, String message) {
    return dag.description.error(dag.tasks.get(task), message);
  }
}
