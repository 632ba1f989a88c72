package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.calculus.internal.TermCost;
import java.util.ArrayList;
import java.util.List;

/**
 * A period in which a device is busy without a break: one task, or several that overlap.
 *
 * @param tasks in order of start
 * @param last the task that ends the period
 */
record BusyPeriod(List<Integer> tasks, int last) {
  int first() {
    return tasks.get(0);
  }

  boolean overlaps() {
    return tasks.size() > 1;
  }

  /** The busy periods of each device, in order of time. */
  static List<List<BusyPeriod>> byDevice(TaskTimes timing) {
    List<List<BusyPeriod>> devices = new ArrayList<>();
    timing.devices().forEach(device -> devices.add(new ArrayList<>()));
    for (int task : timing.order) {
      List<BusyPeriod> busyPeriods = devices.get(timing.dag.device[task]);
      BusyPeriod open = busyPeriods.isEmpty() ? null : busyPeriods.get(busyPeriods.size() - 1);
      if (open == null || timing.start[task] >= timing.end[open.last] - timing.roundingSeconds()) {
        busyPeriods.add(new BusyPeriod(new ArrayList<>(List.of(task)), task));
        continue;
      }
      requireOneStaticPower(timing, open.last, task);
      open.tasks.add(task);
      if (timing.end[task] > timing.end[open.last]) {
        busyPeriods.set(busyPeriods.size() - 1, new BusyPeriod(open.tasks, task));
      }
    }
    return devices;
  }

  /** The static power of one replica while several tasks overlap. */
  double staticWatts(TaskTimes timing) {
    return timing.replicaCost[last].power().mostStaticWatts();
  }

  private static void requireOneStaticPower(TaskTimes timing, int earlier, int later) {
    TermCost.Power power =
        timing.replicaCost[earlier].power().with(timing.replicaCost[later].power(), 0);
    if (!power.isUniform()) {
      String message =
          "tasks %s and %s overlap at %s W and %s W, but one device has one static power. Give them the same.";
      double least = power.leastStaticWatts();
      throw timing.error(
          later,
          message.formatted(
              timing.name(earlier), timing.name(later), least, power.mostStaticWatts()));
    }
  }
}
