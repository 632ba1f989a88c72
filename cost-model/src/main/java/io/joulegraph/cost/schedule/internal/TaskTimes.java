package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.internal.TermCost;
import io.joulegraph.cost.calculus.internal.TermEvaluator;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.Task;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** When each task of a DAG runs at mean durations. */
public final class TaskTimes {
  /** Instants closer than this share of the makespan differ by rounding alone. */
  private static final double ROUNDING = 1e-12;

  final TaskGraph dag;
  final TermEvaluator evaluator = new TermEvaluator();
  final BitSet transitions;

  /** The cost of each task on one replica, and on all of them. */
  final TermCost[] replicaCost;

  final TermCost[] cost;
  final double[] start;
  final double[] end;

  /** The task whose end set each one's start, or -1. */
  final int[] criticalPredecessor;

  /** The tasks by start, each after all that it waits for. */
  final int[] order;

  /** The task that ends last, or -1. */
  final int last;

  TaskTimes(ScheduleSpec spec, BitSet transitions) {
    this.transitions = transitions;
    dag = new TaskGraph(spec);
    int count = dag.tasks.size();
    replicaCost = new TermCost[count];
    cost = new TermCost[count];
    start = new double[count];
    end = new double[count];
    criticalPredecessor = new int[count];
    int latest = -1;
    for (int task : dag.order) {
      price(task);
      criticalPredecessor[task] = -1;
      for (int earlier : dag.before[task]) {
        criticalPredecessor[task] = later(criticalPredecessor[task], earlier);
      }
      start[task] =
          (criticalPredecessor[task] < 0 ? 0 : end[criticalPredecessor[task]])
              + dag.tasks.get(task).delaySeconds();
      end[task] = start[task] + cost[task].seconds();
      latest = later(latest, task);
    }
    last = latest;
    if (!Double.isFinite(seconds())) {
      throw new BadInputException("the makespan is too large to represent; check the units");
    }
    // The sort is stable, and a task that takes no time goes before others that start with it.
    Comparator<Integer> byStart =
        Comparator.<Integer>comparingDouble(task -> start[task])
            .thenComparingDouble(task -> end[task]);
    order = Arrays.stream(dag.order).boxed().sorted(byStart).mapToInt(task -> task).toArray();
  }

  private void price(int task) {
    try {
      replicaCost[task] = evaluator.cost(dag.tasks.get(task).work());
      cost[task] = evaluator.on(device(task), replicaCost[task]);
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

  /** The names of all that the named task waits for. */
  public List<String> predecessors(String name) {
    return Arrays.stream(dag.before[dag.find(dag.numbers, name, name, "unknown task")])
        .mapToObj(task -> dag.tasks.get(task).name())
        .toList();
  }

  /** The same graph, transitions included, on other devices and with other work. */
  public TaskTimes withWork(List<Device> devices, Function<Task, Term> work) {
    ScheduleSpec old = dag.spec;
    List<Task> tasks = dag.tasks.stream().map(task -> task.withWork(work.apply(task))).toList();
    return new TaskTimes(
        new ScheduleSpec(devices, tasks, old.covariances(), old.transitions(), old.places()),
        transitions);
  }

  /** The schedule without the transitions that were inserted into it. */
  public ScheduleSpec withoutTransitions() {
    return dag.spec.withTasks(
        IntStream.range(0, dag.tasks.size())
            .filter(task -> !transitions.get(task))
            .mapToObj(dag.tasks::get)
            .toList());
  }

  double roundingSeconds() {
    return ROUNDING * seconds();
  }

  List<Device> devices() {
    return dag.spec.devices();
  }

  Device device(int task) {
    return devices().get(dag.device[task]);
  }

  String name(int task) {
    return UserText.quote(dag.tasks.get(task).name());
  }

  BadInputException error(int task, String message) {
    return dag.spec.error(dag.tasks.get(task), message);
  }
}
