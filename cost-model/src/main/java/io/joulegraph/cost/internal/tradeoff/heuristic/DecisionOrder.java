package io.joulegraph.cost.internal.tradeoff.heuristic;

import io.joulegraph.cost.frontier.internal.Pareto;
import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.Timetable;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import io.joulegraph.cost.internal.tradeoff.relaxation.RelaxedSolution;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.stream.IntStream;

/**
 * A topological order in which a beam decides the tasks, and the layout of a beam state. A state
 * has slots for the ready times of the pending tasks, which are reused like registers.
 */
public final class DecisionOrder {
  public final int[] order;

  /** Where a state holds the instant that each pending task, or the makespan, is ready. */
  final int[] slot;

  /** Each stream with transitions has three more: operating point, last end and cost to go. */
  final int[] streamSlot;

  final int slots;

  /** The mean time between a task's fastest option and its slowest. */
  final double rangeSeconds;

  /** The mean time between neighbouring options. */
  final double stepSeconds;

  private DecisionOrder(TradeoffProblem problem, Comparator<Integer> first) {
    order = IntStream.range(0, problem.size).boxed().sorted(first).mapToInt(task -> task).toArray();
    slot = new int[problem.size + 1];
    streamSlot = new int[problem.streams.length];
    slots = allocateSlots(problem);
    double ranges = 0;
    double steps = 0;
    int open = 0;
    for (TaskOption[] options : problem.options) {
      ranges += range(options);
      steps += options.length - 1;
      open += options.length > 1 ? 1 : 0;
    }
    rangeSeconds = ranges / Math.max(1, open);
    stepSeconds = ranges / Math.max(1, steps);
  }

  /** By the tasks' end times in the relaxed solution. */
  public static DecisionOrder byTime(TradeoffProblem problem, RelaxedSolution relaxed) {
    double[] end = new Timetable(problem).withDurations(relaxed.seconds).earliestEnd;
    return new DecisionOrder(problem, (a, b) -> Double.compare(end[a], end[b]));
  }

  /**
   * In fronts: the nth holds the tasks with n elastic ones on the longest path up to them, where an
   * elastic task has a wider range of times than the mean. Elastic tasks of one front lie on
   * parallel paths and have to stretch together. Deciding them in a row shows within a few steps
   * whether that pays, before the beam has dropped the choices that began it.
   */
  public static DecisionOrder byFronts(TradeoffProblem problem) {
    double[] range = Arrays.stream(problem.options).mapToDouble(DecisionOrder::range).toArray();
    double elasticRange =
        (1 - Pareto.ROUNDING) * Arrays.stream(range).filter(each -> each > 0).average().orElse(0);
    int[] front = new int[problem.size];
    for (int task = 0; task < problem.size; task++) {
      for (int earlier : problem.before[task]) {
        front[task] = Math.max(front[task], front[earlier]);
      }
      front[task] += range[task] >= elasticRange ? 1 : 0;
    }
    // Within a front each task comes as late as it can, just before what waits for it.
    int[] following = new int[problem.size];
    for (int task = problem.size - 1; task >= 0; task--) {
      for (int earlier : problem.before[task]) {
        if (front[earlier] == front[task]) {
          following[earlier] = Math.max(following[earlier], following[task] + 1);
        }
      }
    }
    // An elastic task comes after the tasks parallel to it, so that its slack is already known.

    return new DecisionOrder(
        problem,
        Comparator.<Integer>comparingInt(task -> front[task])
            .thenComparingInt(task -> -following[task])
            .thenComparingInt(task -> range[task] >= elasticRange ? 1 : 0));
  }

  private static double range(TaskOption[] options) {
    return options[options.length - 1].seconds() - options[0].seconds();
  }

  private int allocateSlots(TradeoffProblem problem) {
    // Slot 0 stays zero for tasks that wait for none, and slot 1 is the makespan's.
    slot[problem.size] = 1;
    int count = 2;
    for (int stream = 0; stream < streamSlot.length; stream++) {
      if (problem.transition[problem.device[problem.streams[stream][0]]] != null) {
        streamSlot[stream] = count;
        count += 3;
      }
    }
    Deque<Integer> free = new ArrayDeque<>();
    for (int task : order) {
      for (int later : problem.after[task]) {
        if (slot[later] == 0) {
          slot[later] = free.isEmpty() ? count++ : free.pop();
        }
      }
      if (slot[task] != 0) {
        free.push(slot[task]);
      }
    }
    return count;
  }
}
