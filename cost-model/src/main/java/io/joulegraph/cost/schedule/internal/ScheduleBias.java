package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.internal.BiasTolerance;
import java.util.Arrays;

/**
 * The Reduction Theorem's bias bound for a DAG whose waits are idle elements. Each task pays its
 * own tolerances. Each idle element pays for the durations that set its gap. A device that idles
 * also pays its draw on the tolerances of the critical path wherever that runs on another.
 */
final class ScheduleBias {
  private final EnergyLedger ledger;
  private final TaskTimes timing;

  // The critical predecessors form a tree. Task t is node t + 1, and node 0 is the start of time.
  private final int[] depth;
  private final int[] jump;
  private final double[] chainVariance;

  ScheduleBias(EnergyLedger ledger) {
    this.ledger = ledger;
    timing = ledger.timing;
    depth = new int[timing.order.length + 1];
    jump = new int[depth.length];
    chainVariance = new double[depth.length];
    for (int task : timing.order) {
      int parent = timing.criticalPredecessor[task] + 1;
      int far = jump[parent];
      depth[task + 1] = depth[parent] + 1;
      // Jumps of skew-binary lengths reach any ancestor in a logarithmic number of steps.
      jump[task + 1] =
          depth[parent] - depth[far] == depth[far] - depth[jump[far]] ? jump[far] : parent;
      chainVariance[task + 1] = chainVariance[parent] + timing.cost[task].noise().timeVariance();
    }
  }

  BiasTolerance tolerance() {
    BiasTolerance[] ownPath = new BiasTolerance[ledger.busyPeriods.size()];
    Arrays.fill(ownPath, BiasTolerance.NONE);
    BiasTolerance path = BiasTolerance.NONE;
    for (int task = timing.last; task >= 0; task = timing.criticalPredecessor[task]) {
      BiasTolerance step = placed(task, timing.cost[task].pathTolerance(), true);
      path = path.plus(1, step);
      ownPath[timing.dag.device[task]] = ownPath[timing.dag.device[task]].plus(1, step);
    }
    BiasTolerance total = BiasTolerance.NONE;
    for (int device = 0; device < ownPath.length; device++) {
      total = total.plus(1, ofDevice(device, path.plus(-1, ownPath[device])));
    }
    return total;
  }

  private BiasTolerance ofDevice(int number, BiasTolerance pathElsewhere) {
    Device device = timing.devices().get(number);
    double watts = device.replicas() * device.idleWatts();
    BiasTolerance total = BiasTolerance.NONE;
    boolean idles = false;
    int previous = -1;
    for (BusyPeriod period : ledger.busyPeriods.get(number)) {
      if (ledger.gap(end(previous), timing.start[period.first()]) > 0) {
        double variance = gapVariance(previous, timing.criticalPredecessor[period.first()]);
        total = total.plus(1, BiasTolerance.ofGap(watts, variance));
        idles = true;
      }
      boolean coRunning = period.overlaps() || ledger.busyPeriods.size() > 1;
      for (int task : period.tasks()) {
        total = total.plus(1, placed(task, timing.cost[task].tolerance(), coRunning));
      }
      previous = period.last();
    }
    if (ledger.gap(end(previous), timing.seconds()) > 0) {
      total = total.plus(1, BiasTolerance.ofGap(watts, gapVariance(previous, timing.last)));
      idles = true;
    }
    return idles ? total.plus(watts, pathElsewhere) : total;
  }

  private BiasTolerance placed(int task, BiasTolerance own, boolean coRunning) {
    BiasTolerance tolerance = coRunning ? own.withCoRunners() : own;
    return timing.start[task] == 0 ? tolerance : tolerance.later();
  }

  private double end(int task) {
    return task < 0 ? 0 : timing.end[task];
  }

  /** The variance of the time between two tasks' ends: what their chains do not share. */
  private double gapVariance(int oneTask, int otherTask) {
    int one = oneTask + 1;
    int other = otherTask + 1;
    while (one != other) {
      if (depth[one] > depth[other]) {
        one = depth[jump[one]] >= depth[other] ? jump[one] : parent(one);
      } else if (depth[one] < depth[other]) {
        other = depth[jump[other]] >= depth[one] ? jump[other] : parent(other);
      } else {
        boolean apart = jump[one] != jump[other];
        one = apart ? jump[one] : parent(one);
        other = apart ? jump[other] : parent(other);
      }
    }
    return chainVariance[oneTask + 1] + chainVariance[otherTask + 1] - 2 * chainVariance[one];
  }

  private int parent(int node) {
    return timing.criticalPredecessor[node - 1] + 1;
  }
}
