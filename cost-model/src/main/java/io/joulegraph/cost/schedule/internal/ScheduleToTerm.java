package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.schedule.Task;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Writes a schedule in operator form: overlap groups first, then idle elements, then devices. */
public final class ScheduleToTerm {
  private ScheduleToTerm() {}

  public static Term of(EnergyLedger ledger) {
    TaskTimes timing = ledger.timing;
    List<Term> timelines = new ArrayList<>();
    for (Device device : timing.devices()) {
      List<Term> parts = new ArrayList<>();
      double free = 0;
      for (BusyPeriod period : ledger.busyPeriods.get(timelines.size())) {
        pad(parts, ledger.gap(free, timing.start[period.first()]), device.idleWatts(), device);
        parts.add(
            period.overlaps() ? overlap(ledger, period, device) : work(timing, period.first()));
        free = timing.end[period.last()];
      }
      pad(parts, ledger.gap(free, timing.seconds()), device.idleWatts(), device);
      timelines.add(sequence(parts).on(device));
    }
    return timelines.size() == 1 ? timelines.get(0) : new Term.AcrossDevices(timelines);
  }

  private static Term overlap(EnergyLedger ledger, BusyPeriod period, Device device) {
    TaskTimes timing = ledger.timing;
    Map<Integer, List<Term>> streams = new LinkedHashMap<>();
    Map<Integer, Double> free = new HashMap<>();
    for (int task : period.tasks()) {
      int stream = timing.dag.stream[task];
      List<Term> parts = streams.computeIfAbsent(stream, key -> new ArrayList<>());
      double from = free.getOrDefault(stream, timing.start[period.first()]);
      pad(parts, ledger.gap(from, timing.start[task]), period.staticWatts(timing), device);
      parts.add(work(timing, task));
      free.put(stream, timing.end[task]);
    }
    return new Term.Overlap(streams.values().stream().map(ScheduleToTerm::sequence).toList());
  }

  private static Term work(TaskTimes timing, int number) {
    Task task = timing.dag.tasks.get(number);
    Term work = task.work();
    boolean named =
        work instanceof Term.Leaf || work instanceof Term.Idle || work instanceof Term.Composite;
    return named ? work : work.named(task.name());
  }

  private static void pad(List<Term> parts, double seconds, double watts, Device device) {
    if (seconds > 0) {
      parts.add(new Term.Idle(watts, seconds, device.modelError()));
    }
  }

  private static Term sequence(List<Term> parts) {
    return parts.size() == 1 ? parts.get(0) : new Term.Sequence(parts);
  }
}
