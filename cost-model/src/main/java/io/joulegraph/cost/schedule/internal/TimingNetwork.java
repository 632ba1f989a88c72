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
 * nodes start and end. Its nodes are the tasks, the end of each overlap group and, last, the
 * makespan, which carries the idle draw of every device.
 */
final class TimingNetwork {
  final EnergyLedger ledger;
  final List<Node> nodes = new ArrayList<>();

  /** The model error of the energy that does not come through the instants. */
  final ErrorVector directShifts;

  /** The node of each task. */
  final int[] position;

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
    position = new int[timing.order.length];
    BusyPeriod[] groupOf = new BusyPeriod[position.length];
    ledger.groups.forEach(
        groups -> groups.forEach(group -> group.tasks().forEach(task -> groupOf[task] = group)));
    ErrorVector.Sum direct = new ErrorVector.Sum();
    boolean[] awaited = new boolean[position.length];
    for (int task : timing.order) {
      add(task, groupOf[task], direct);
      for (int earlier : timing.dag.before[task]) {
        awaited[earlier] = true;
      }
    }
    double watts = 0;
    for (Device device : timing.devices()) {
      watts += device.replicas() * device.idleWatts();
      direct.add(
          device.replicas() * timing.seconds(),
          timing.evaluator.factors().shifts(device.modelError(), Sensitivity::staticWatts));
    }
    join(
        IntStream.range(0, awaited.length).filter(task -> !awaited[task]).toArray(),
        timing.seconds(),
        watts);
    directShifts = direct.drain();
  }

  private void add(int task, BusyPeriod group, ErrorVector.Sum direct) {
    TermCost cost = timing.cost[task];
    double replicas = (double) timing.device(task).replicas();
    double watts = group.overlaps() ? replicas * group.staticWatts(timing) : cost.idleWatts();
    double aboveIdle = watts - cost.idleWatts();
    direct.add(1, cost.energyShifts());
    direct.add(-watts, cost.timeShifts());
    direct.add(
        -cost.seconds(),
        group.overlaps() ? timing.single[task].idleShifts().times(replicas) : cost.idleShifts());
    position[task] = nodes.size();
    nodes.add(
        new Node(
            task,
            latestPerStream(timing.dag.before[task]),
            timing.dag.tasks.get(task).delaySeconds(),
            cost,
            cost.noise().drawing(-watts),
            timing.start[task],
            timing.end[task],
            task == group.first() ? -aboveIdle : 0,
            0));
    if (group.overlaps() && task == group.tasks().get(group.tasks().size() - 1)) {
      double seconds = timing.end[group.last()] - timing.start[group.first()];
      direct.add(seconds * replicas, timing.single[group.last()].idleShifts());
      direct.add(-seconds, cost.idleShifts());
      if (aboveIdle != 0) {
        join(
            group.tasks().stream().mapToInt(each -> each).toArray(),
            timing.end[group.last()],
            aboveIdle);
      }
    }
  }

  private void join(int[] tasks, double seconds, double watts) {
    nodes.add(
        new Node(
            -1,
            latestPerStream(tasks),
            0,
            TermCost.NOTHING,
            NoiseMoments.NONE,
            seconds,
            seconds,
            0,
            watts));
  }

  /** The nodes of these tasks. On one stream only the last can be the latest. */
  private int[] latestPerStream(int[] tasks) {
    if (tasks.length < 2) {
      return tasks.length == 0 ? tasks : new int[] {position[tasks[0]]};
    }
    Map<Integer, Integer> latest = new HashMap<>();
    for (int task : tasks) {
      latest.merge(timing.dag.stream[task], position[task], Math::max);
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
    energy.add(1, directShifts);
    int[] lastUse = lastUses();
    ErrorVector[] ends = new ErrorVector[nodes.size()];
    for (int i = 0; i < ends.length; i++) {
      Node node = nodes.get(i);
      ErrorVector start = ErrorVector.NONE;
      for (int j = 0; j < node.before.length; j++) {
        int earlier = node.before[j];
        start =
            j == 0
                ? ends[earlier]
                : ErrorVector.ofMaximum(
                    nodes.get(node.before[0]).end, start, nodes.get(earlier).end, ends[earlier]);
        if (lastUse[earlier] == i) {
          ends[earlier] = ErrorVector.NONE;
        }
      }
      ends[i] = start.plus(1, node.cost.timeShifts());
      energy.add(node.startWatts, start);
      energy.add(node.endWatts, ends[i]);
    }
    return new ModelError(ends[ends.length - 1], energy.drain());
  }
}
