package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.calculus.internal.BiasTolerance;
import io.joulegraph.cost.calculus.internal.ErrorVector;
import io.joulegraph.cost.calculus.internal.EvaluatedTotals;
import io.joulegraph.cost.calculus.internal.HeldDevice;
import io.joulegraph.cost.calculus.internal.TermCost;
import io.joulegraph.cost.schedule.Execution;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.stream.IntStream;

/** Charges every instant of every device to one task, to tasks that overlap, or to idling. */
public final class EnergyLedger {
  final TaskTimes timing;
  final List<List<BusyPeriod>> busyPeriods;
  final CovarianceLoadings covariances;
  private final double[] staticJoules;
  private final double[] idleJoules;

  public EnergyLedger(TaskTimes timing) {
    this.timing = timing;
    busyPeriods = BusyPeriod.byDevice(timing);
    covariances = new CovarianceLoadings(timing);
    staticJoules = new double[timing.cost.length];
    idleJoules = new double[busyPeriods.size()];
    for (int i = 0; i < busyPeriods.size(); i++) {
      Device device = timing.devices().get(i);
      double idleSeconds = 0;
      double free = 0;
      for (BusyPeriod period : busyPeriods.get(i)) {
        idleSeconds += gap(free, timing.start[period.first()]);
        free = timing.end[period.last()];
        if (period.overlaps()) {
          share(period, device.replicas() * period.staticWatts(timing));
        } else {
          staticJoules[period.first()] = timing.cost[period.first()].staticJoules();
        }
      }
      idleJoules[i] =
          device.replicas() * device.idleWatts() * (idleSeconds + gap(free, timing.seconds()));
    }
  }

  /** Inserts the transitions, times the tasks and charges their energy. */
  public static EnergyLedger of(ScheduleSpec spec) {
    return new EnergyLedger(Transitions.timed(spec));
  }

  /** The length of a wait, or zero if it is only rounding. */
  double gap(double from, double to) {
    return to - from > timing.roundingSeconds() ? to - from : 0;
  }

  /** Splits the static energy of a busy period equally among the tasks that run at each instant. */
  private void share(BusyPeriod period, double watts) {
    PriorityQueue<Integer> running =
        new PriorityQueue<>(Comparator.comparingDouble(task -> timing.end[task]));
    double now = timing.start[period.first()];
    double joulesEach = 0;
    for (int next = 0; next < period.tasks().size() || !running.isEmpty(); ) {
      boolean starts =
          next < period.tasks().size()
              && (running.isEmpty()
                  || timing.start[period.tasks().get(next)] < timing.end[running.element()]);
      int sharing = running.size();
      int task = starts ? period.tasks().get(next++) : running.remove();
      double then = starts ? timing.start[task] : timing.end[task];
      joulesEach += sharing == 0 ? 0 : watts * (then - now) / sharing;
      now = then;
      staticJoules[task] += starts ? -joulesEach : joulesEach;
      if (starts) {
        running.add(task);
      }
    }
  }

  public TaskTimes timing() {
    return timing;
  }

  public List<Execution> executions(boolean transitions) {
    return IntStream.range(0, staticJoules.length)
        .filter(task -> timing.transitions.get(task) == transitions)
        .mapToObj(this::execution)
        .toList();
  }

  private Execution execution(int task) {
    double joules = staticJoules[task] + timing.cost[task].dynamicJoules();
    return new Execution(timing.dag.tasks.get(task), timing.start[task], timing.end[task], joules);
  }

  public Map<String, Double> idleJoulesByDevice() {
    Map<String, Double> joules = new LinkedHashMap<>();
    for (int i = 0; i < idleJoules.length; i++) {
      joules.put(timing.devices().get(i).name(), idleJoules[i]);
    }
    return Collections.unmodifiableMap(joules);
  }

  public double energyJoules() {
    return staticJoules() + dynamicJoules();
  }

  private double staticJoules() {
    return Arrays.stream(staticJoules).sum() + Arrays.stream(idleJoules).sum();
  }

  private double dynamicJoules() {
    return Arrays.stream(timing.cost).mapToDouble(TermCost::dynamicJoules).sum();
  }

  public Totals totals() {
    TimingNetwork network = new TimingNetwork(this);
    TimingNetwork.ModelError error = network.modelError();
    PeakPower peaks = new PeakPower(this);
    List<HeldDevice> heldDevices = new ArrayList<>();
    for (Device device : timing.devices()) {
      heldDevices.add(
          new HeldDevice(
              device, device.idleWatts(), ErrorVector.NONE, peaks.byDevice[heldDevices.size()]));
    }
    Source source =
        Arrays.stream(timing.cost)
            .map(TermCost::source)
            .reduce(Source.MEASURED, TermCost::leastTrusted);
    TermCost cost =
        new TermCost(
            timing.seconds(),
            staticJoules(),
            dynamicJoules(),
            NoisePropagation.noise(network, error.energy().variance()),
            error.time(),
            error.energy(),
            new ScheduleBias(this).tolerance(),
            BiasTolerance.NONE,
            new TermCost.Power(0, 0, peaks.total),
            heldDevices,
            source);
    return EvaluatedTotals.of(cost, timing.evaluator.factors());
  }
}
