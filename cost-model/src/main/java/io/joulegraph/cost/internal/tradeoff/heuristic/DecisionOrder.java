package io.joulegraph.cost.internal.tradeoff.heuristic;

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
 * An order in which a beam decides the tasks, each after all that it waits for, and the slots in
 * which a state keeps what the tasks so far mean for the rest.
 */
public final class DecisionOrder {
  public final int[] order;

  /** Where a state holds the instant that each pending task, or the makespan, is ready. */
  final int[] slot;

  /** Each stream with transitions has three more: its point, its last end and its outlook. */
  final int[] streamSlot;

  final int slots;

  /** The mean time between a task's fastest way and its slowest. */
  final double rangeSeconds;

  /** The mean time between neighbouring ways. */
  final double stepSeconds;

  private DecisionOrder(TradeoffProblem menu, Comparator<Integer> first) {
    order = IntStream.range(0, menu.size).boxed().sorted(first).mapToInt(task -> task).toArray();
    slot = new int[menu.size + 1];
    streamSlot = new int[menu.streams.length];
    slots = allotSlots(menu);
    double ranges = 0;
    double steps = 0;
    int open = 0;
    for (TaskOption[] ways : menu.ways) {
      ranges += range(ways);
      steps += ways.length - 1;
      open += ways.length > 1 ? 1 : 0;
    }
    rangeSeconds = ranges / Math.max(1, open);
    stepSeconds = ranges / Math.max(1, steps);
  }

  /** As they end in the relaxed timetable. */
  public static DecisionOrder byTime(TradeoffProblem menu, RelaxedSolution relaxed) {
    double[] end = new Timetable(menu).lasting(relaxed.seconds).earliestEnd;
    return new DecisionOrder(menu, (a, b) -> Double.compare(end[a], end[b]));
  }

  /**
   * In fronts: the nth holds the tasks with n elastic ones on the longest path up to them, where an
   * elastic task has a wider range of times than the mean. Elastic tasks of one front lie on
   * parallel paths and have to stretch together. Deciding them in a row shows within a few steps
   * whether that pays, before the beam has dropped the choices that began it.
   */
  public static DecisionOrder byFronts(TradeoffProblem menu) {
    double[] range = Arrays.stream(menu.ways).mapToDouble(DecisionOrder::range).toArray();
    double elastic =
        (1 - TradeoffProblem.ROUNDING)
            * Arrays.stream(range).filter(each -> each > 0).average().orElse(0);
    int[] front = new int[menu.size];
    for (int task = 0; task < menu.size; task++) {
      for (int earlier : menu.before[task]) {
        front[task] = Math.max(front[task], front[earlier]);
      }
      front[task] += range[task] >= elastic ? 1 : 0;
    }
    // Within a front each task comes as late as it can, just before what waits for it.
    int[] following = new int[menu.size];
    for (int task = menu.size - 1; task >= 0; task--) {
      for (int earlier : menu.before[task]) {
        if (front[earlier] == front[task]) {
          following[earlier] = Math.max(following[earlier], following[task] + 1);
        }
      }
    }
    // An elastic task comes after its rivals, so that it is judged against them at once.
    return new DecisionOrder(
        menu,
        Comparator.<Integer>comparingInt(task -> front[task])
            .thenComparingInt(task -> -following[task])
            .thenComparingInt(task -> range[task] >= elastic ? 1 : 0));
  }

  private static double range(TaskOption[] ways) {
    return ways[ways.length - 1].seconds() - ways[0].seconds();
  }

  private int allotSlots(TradeoffProblem menu) {
    // Slot 0 stays zero for tasks that wait for none, and slot 1 is the makespan's.
    slot[menu.size] = 1;
    int count = 2;
    for (int stream = 0; stream < streamSlot.length; stream++) {
      if (menu.transition[menu.device[menu.streams[stream][0]]] != null) {
        streamSlot[stream] = count;
        count += 3;
      }
    }
    Deque<Integer> free = new ArrayDeque<>();
    for (int task : order) {
      for (int later : menu.after[task]) {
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
