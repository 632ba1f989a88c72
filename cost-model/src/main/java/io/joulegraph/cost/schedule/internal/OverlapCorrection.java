package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.internal.TermCost;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;

/**
 * Corrects a sampled run's static energy on devices with several streams. Jitter opens and closes
 * overlaps there, so the run has other busy periods than the schedule at mean durations.
 */
final class OverlapCorrection {
  private final List<TimingNetwork.Node> nodes;

  /** The nodes of each such device. */
  private final List<List<Integer>> devices = new ArrayList<>();

  private final double[] aboveIdle;

  /** Those of them whose whole duration the network charges at their own static power. */
  private final BitSet alone = new BitSet();

  OverlapCorrection(TimingNetwork network) {
    nodes = network.nodes;
    aboveIdle = new double[nodes.size()];
    TaskTimes timing = network.ledger.timing;
    for (List<BusyPeriod> busyPeriods : network.ledger.busyPeriods) {
      List<Integer> members = new ArrayList<>();
      boolean streams = false;
      boolean differs = false;
      for (BusyPeriod period : busyPeriods) {
        for (int task : period.tasks()) {
          int node = network.nodeOf[task];
          Device device = timing.device(task);
          double watts =
              period.overlaps()
                  ? period.staticWatts(timing)
                  : meanStaticWatts(timing.replicaCost[task]);
          aboveIdle[node] = device.replicas() * (watts - device.idleWatts());
          alone.set(node, !period.overlaps());
          members.add(node);
          streams |= timing.dag.stream[task] != timing.dag.stream[busyPeriods.get(0).first()];
          differs |= aboveIdle[node] != 0;
        }
      }
      if (streams && differs) {
        devices.add(members);
      }
    }
  }

  private static double meanStaticWatts(TermCost cost) {
    return cost.power().isUniform() || cost.seconds() == 0
        ? cost.power().mostStaticWatts()
        : cost.staticJoules() / cost.seconds();
  }

  boolean matters() {
    return !devices.isEmpty();
  }

  /** What a run with these instants spends beyond what the network charges it. */
  double correctionJoules(double[] starts, double[] ends) {
    double joules = 0;
    for (List<Integer> members : devices) {
      members.sort(Comparator.comparingDouble(node -> starts[node]));
      double covered = 0;
      for (int node : members) {
        double busy = Math.max(0, ends[node] - Math.max(starts[node], covered));
        joules += aboveIdle[node] * (busy - (alone.get(node) ? ends[node] - starts[node] : 0));
        covered = Math.max(covered, ends[node]);
      }
    }
    // The last node is the makespan, whose charge is the idle draw.
    for (int i = 0; matters() && i < ends.length - 1; i++) {
      joules -= nodes.get(i).startWatts() * starts[i] + nodes.get(i).endWatts() * ends[i];
    }
    return joules;
  }
}
