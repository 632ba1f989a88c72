package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Source;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;

/**
 * The two parallel operators. Both take each operand's waiting draw out of its energy, and charge
 * the draw of the whole over the longest time.
 */
public final class Parallel {
  /** Times that differ by less than this share are equal, and need no idle element. */
  private static final double ROUNDING = 1e-12;

  private Parallel() {}

  public static Cost onOneDevice(List<Cost> operands) {
    List<Cost> parts = withoutEmpty(operands);
    if (parts.size() < 2) {
      return parts.isEmpty() ? Cost.NOTHING : parts.get(0);
    }
    Cost longest = longest(parts);
    Hold hold = parts.get(0).holds().get(0);
    Cost.Power power = longest.power();
    double dynamicPeak = 0;
    Tolerance tolerance = Tolerance.NONE;
    for (Cost part : parts) {
      if (part.holds().size() > 1 || part.holds().get(0).replicas() != hold.replicas()) {
        throw new BadInputException(
            "an overlap is on one device, but its parts span several; compose them across devices");
      }
      hold = hold.then(part.holds().get(0));
      power = power.with(part.power(), 0);
      dynamicPeak += part.holds().get(0).peakWatts() - part.power().mostStaticWatts();
      tolerance = tolerance.plus(1, part.tolerance().inCompany());
    }
    if (!power.level()) {
      throw new BadInputException(
          "one device has one static power, but elements overlap at "
              + power.leastStaticWatts()
              + " W and "
              + power.mostStaticWatts()
              + " W; give them the same");
    }
    double peak = power.mostStaticWatts() + dynamicPeak;
    double watts = hold.replicas() * power.mostStaticWatts();
    Shifts idleShifts =
        hold.device() == null ? longest.holds().get(0).idleShifts() : hold.idleShifts();
    return join(
        parts,
        part -> watts,
        watts,
        longest.idleShifts(),
        tolerance,
        power.with(power, hold.replicas() * peak),
        List.of(new Hold(hold.device(), hold.idleWatts(), idleShifts, peak)));
  }

  public static Cost acrossDevices(List<Cost> operands) {
    List<Cost> parts = withoutEmpty(operands);
    if (parts.size() < 2) {
      return parts.isEmpty() ? Cost.NOTHING : parts.get(0);
    }
    Cost longest = longest(parts);
    List<Hold> holds = new ArrayList<>();
    double watts = 0;
    Shifts wattShifts = Shifts.NONE;
    Tolerance tolerance = Tolerance.NONE;
    Cost.Power power = Cost.NOTHING.power();
    for (Cost part : parts) {
      holds.addAll(part.holds());
      watts += part.idleWatts();
      wattShifts = wattShifts.plus(1, part.idleShifts());
      tolerance = tolerance.plus(1, part.tolerance().inCompany());
      double peak = part.power().peakWatts();
      if (part.seconds() < longest.seconds() * (1 - ROUNDING)) {
        double gapVariance = part.noise().timeVariance() + longest.noise().timeVariance();
        tolerance =
            tolerance
                .plus(part.idleWatts(), longest.pathTolerance().inCompany())
                .plus(1, Tolerance.ofGap(part.idleWatts(), gapVariance));
        peak = Math.max(peak, part.idleWatts());
      }
      power = power.with(part.power(), power.peakWatts() + peak);
    }
    Set<String> names = new HashSet<>();
    for (Hold hold : holds) {
      Device device = hold.device();
      if (device != null && !names.add(device.name())) {
        throw new BadInputException(
            "device '"
                + device.name()
                + "' is on both sides of a composition across devices; overlap its work instead");
      }
    }
    return join(parts, Cost::idleWatts, watts, wattShifts, tolerance, power, holds);
  }

  private static Cost join(
      List<Cost> parts,
      ToDoubleFunction<Cost> ownWatts,
      double watts,
      Shifts wattShifts,
      Tolerance tolerance,
      Cost.Power power,
      List<Hold> holds) {
    double seconds = 0;
    double staticJoules = 0;
    double dynamicJoules = 0;
    Shifts timeShifts = Shifts.NONE;
    Shifts energyShifts = Shifts.NONE;
    Source source = Source.MEASURED;
    boolean first = true;
    for (Cost part : parts) {
      double own = ownWatts.applyAsDouble(part);
      timeShifts =
          first
              ? part.timeShifts()
              : Shifts.ofMaximum(seconds, timeShifts, part.seconds(), part.timeShifts());
      energyShifts = energyShifts.plus(1, part.shiftsAbove(own, part.idleShifts()));
      seconds = Math.max(seconds, part.seconds());
      staticJoules += part.staticJoules() - own * part.seconds();
      dynamicJoules += part.dynamicJoules();
      source = Cost.weaker(source, part.source());
      first = false;
    }
    return new Cost(
        seconds,
        Math.max(0, staticJoules + watts * seconds),
        dynamicJoules,
        latest(parts, ownWatts).drawing(watts),
        timeShifts,
        energyShifts.plus(watts, timeShifts).plus(seconds, wattShifts),
        tolerance,
        longest(parts).pathTolerance(),
        power,
        holds,
        source);
  }

  /** Folding many ties pair by pair understates their spread, so equal operands go in together. */
  private static Noise latest(List<Cost> parts, ToDoubleFunction<Cost> ownWatts) {
    record Runner(double seconds, Noise noise) {}
    Map<Runner, Long> counts = new LinkedHashMap<>();
    for (Cost part : parts) {
      counts.merge(
          new Runner(part.seconds(), part.noise().drawing(-ownWatts.applyAsDouble(part))),
          1L,
          Long::sum);
    }
    List<Runner> runners = new ArrayList<>();
    counts.forEach(
        (runner, count) -> {
          if (count > 2) {
            runners.add(
                new Runner(runner.seconds, runner.noise.replicated(count, Slowest.of(count))));
          } else {
            runners.addAll(Collections.nCopies(count.intValue(), runner));
          }
        });
    return runners.stream()
        .reduce(
            (a, b) ->
                new Runner(
                    Math.max(a.seconds, b.seconds), a.noise.beside(a.seconds, b.noise, b.seconds)))
        .orElseThrow()
        .noise;
  }

  private static List<Cost> withoutEmpty(List<Cost> operands) {
    return operands.stream().filter(part -> !part.holds().isEmpty()).toList();
  }

  private static Cost longest(List<Cost> parts) {
    return Collections.max(
        parts,
        Comparator.comparingDouble(Cost::seconds)
            .thenComparingDouble(part -> part.pathTolerance().all()));
  }
}
