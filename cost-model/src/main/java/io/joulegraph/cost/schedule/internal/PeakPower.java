package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.calculus.Device;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** The highest draw along the timeline at mean durations, each task at its own peak throughout. */
final class PeakPower {
  final double[] byDevice;
  final double total;
  private final TaskTimes timing;

  private record Change(double seconds, double watts) {}

  PeakPower(EnergyLedger ledger) {
    timing = ledger.timing;
    byDevice = new double[ledger.busyPeriods.size()];
    List<Change> all = new ArrayList<>();
    for (int i = 0; i < byDevice.length; i++) {
      Device device = timing.devices().get(i);
      List<Change> changes = new ArrayList<>(List.of(new Change(0, device.idleWatts())));
      for (BusyPeriod period : ledger.busyPeriods.get(i)) {
        double base = period.overlaps() ? period.staticWatts(timing) : device.idleWatts();
        raise(changes, period.first(), period.last(), base - device.idleWatts());
        for (int task : period.tasks()) {
          raise(changes, task, task, timing.replicaCost[task].power().peakWatts() - base);
        }
      }
      byDevice[i] = peak(changes);
      changes.forEach(
          change -> all.add(new Change(change.seconds, device.replicas() * change.watts)));
    }
    total = peak(all);
  }

  private void raise(List<Change> changes, int first, int last, double watts) {
    if (watts != 0 && timing.end[last] > timing.start[first]) {
      changes.add(new Change(timing.start[first], watts));
      changes.add(new Change(timing.end[last], -watts));
    }
  }

  private double peak(List<Change> changes) {
    changes.sort(Comparator.comparingDouble(Change::seconds));
    double watts = 0;
    double peak = 0;
    for (int i = 0; i < changes.size(); i++) {
      watts += changes.get(i).watts;
      double until = i + 1 < changes.size() ? changes.get(i + 1).seconds : timing.seconds();
      if (until - changes.get(i).seconds > timing.roundingSeconds()) {
        peak = Math.max(peak, watts);
      }
    }
    return peak;
  }
}
