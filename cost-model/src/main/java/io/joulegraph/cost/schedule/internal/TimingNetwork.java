package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.internal.ErrorVector;
import io.joulegraph.cost.calculus.internal.NoiseMoments;
import io.joulegraph.cost.calculus.internal.TermCost;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * A schedule's energy as a sum of each task's own energy, and of powers times the instants at which
 * nodes start and end. Its nodes are the tasks, the end of each busy period with overlaps and,
 * last, the makespan, which carries the idle draw of every device.
 */
final class TimingNetwork {
  final EnergyLedger ledger;
  final List<Node> nodes = new ArrayList<>();

  /** The model error of the energy that does not come through the instants. */
  final ErrorVector directError;

  /** The node of each task. */
  final int[] nodeOf;

  private final TaskTimes timing;

  /**
   * A task, or a join that takes no time.
   *
   * @param task -1 for a join
   * @param before the earlier nodes that it waits for, the latest first
   * @param noise that of its duration, and of its energy above the static power charged elsewhere
   */
  record Node(
      int task,
      int[] before,
      double delay,
      TermCost cost,
      NoiseMoments noise,
      double start,
      double end,
      double startWatts,
      double endWatts) {}

  /** The shifts of the makespan and of the total energy. */
  record ModelError(ErrorVector time, ErrorVector energy) {}

  TimingNetwork(EnergyLedger ledger) {
    this.ledger = ledger;
    timing = ledger.timing;
    nodeOf = new int[timing.order.length];
    BusyPeriod[] periodOf = new BusyPeriod[nodeOf.length];
    ledger.busyPeriods.forEach(
        busyPeriods ->
            busyPeriods.forEach(period -> period.tasks().forEach(task -> periodOf[task] = period)));
    ErrorVector.Sum direct = new ErrorVector.Sum();
    boolean[] awaited = new boolean[nodeOf.length];
    for (int task : timing.order) {
      add(task, periodOf[task], direct);
      for (int earlier : timing.dag.before[task]) {
        awaited[earlier] = true;
      }
    }
    double watts = 0;
    for (Device device : timing.devices()) {
      watts += device.replicas() * device.idleWatts();
      direct.add(
          device.replicas() * timing.seconds(),
          timing.evaluator.factors().vector(device.modelError(), Sensitivity::staticWatts));
    }
    join(
        IntStream.range(0, awaited.length).filter(task -> !awaited[task]).toArray(),
        timing.seconds(),
        watts);
    directError = direct.take();
  }

  private void add(int task, BusyPeriod period, ErrorVector.Sum direct) {
    TermCost cost = timing.cost[task];
    double replicas = (double) timing.device(task).replicas();
    double watts = period.overlaps() ? replicas * period.staticWatts(timing) : cost.idleWatts();
    double aboveIdle = watts - cost.idleWatts();
    direct.add(1, cost.energyError());
    direct.add(-watts, cost.timeError());
    ErrorVector wattError =
        period.overlaps() ? timing.replicaCost[task].idleError().times(replicas) : cost.idleError();
    direct.add(-cost.seconds(), wattError);
    nodeOf[task] = nodes.size();
    int[] before = latestPerStream(timing.dag.before[task]);
    double delay = timing.dag.tasks.get(task).delaySeconds();
    NoiseMoments noise = cost.noise().plusPower(-watts);
    double startWatts = task == period.first() ? -aboveIdle : 0;
    nodes.add(
        new Node(
            task, before, delay, cost, noise, timing.start[task], timing.end[task], startWatts, 0));
    if (period.overlaps() && task == period.tasks().get(period.tasks().size() - 1)) {
      double seconds = timing.end[period.last()] - timing.start[period.first()];
      direct.add(seconds * replicas, timing.replicaCost[period.last()].idleError());
      direct.add(-seconds, cost.idleError());
      if (aboveIdle != 0) {
        join(
            period.tasks().stream().mapToInt(each -> each).toArray(),
            timing.end[period.last()],
            aboveIdle);
      }
    }
  }

  private void join(int[] tasks, double seconds, double watts) {
    int[] before = latestPerStream(tasks);
    nodes.add(
        new Node(-1, before, 0, TermCost.NOTHING, NoiseMoments.NONE, seconds, seconds, 0, watts));
  }

  /** The nodes of these tasks. On one stream only the last can be the latest. */
  private int[] latestPerStream(int[] tasks) {
    if (tasks.length < 2) {
      return tasks.length == 0 ? tasks : new int[] {nodeOf[tasks[0]]};
    }
    Map<Integer, Integer> latest = new HashMap<>();
    for (int task : tasks) {
      latest.merge(timing.dag.stream[task], nodeOf[task], Math::max);
    }
    List<Integer> kept = new ArrayList<>(latest.values());
    kept.sort(
        Comparator.<Integer>comparingDouble(node -> -nodes.get(node).end)
            .thenComparingInt(node -> node));
    int[] before = new int[kept.size()];
    Arrays.setAll(before, kept::get);
    return before;
  }

  /** For each node, the last that waits for it; itself if none does. */
  int[] lastUses() {
    int[] lastUse = new int[nodes.size()];
    for (int i = 0; i < lastUse.length; i++) {
      lastUse[i] = i;
      for (int earlier : nodes.get(i).before) {
        lastUse[earlier] = i;
      }
    }
    return lastUse;
  }

  ModelError modelError() {
    ErrorVector.Sum energy = new ErrorVector.Sum();
    energy.add(1, directError);
    int[] lastUse = lastUses();
    ErrorVector[] ends = new ErrorVector[nodes.size()];
    for (int i = 0; i < ends.length; i++) {
      Node node = nodes.get(i);
      ErrorVector start = ErrorVector.NONE;
      for (int j = 0; j < node.before.length; j++) {
        int earlier = node.before[j];
        double latest = nodes.get(node.before[0]).end;
        start =
            j == 0
                ? ends[earlier]
                : ErrorVector.ofMaximum(latest, start, nodes.get(earlier).end, ends[earlier]);
        if (lastUse[earlier] == i) {
          ends[earlier] = ErrorVector.NONE;
        }
      }
      ends[i] = start.plus(1, node.cost.timeError());
      energy.add(node.startWatts, start);
      energy.add(node.endWatts, ends[i]);
    }
    return new ModelError(ends[ends.length - 1], energy.take());
  }
}
