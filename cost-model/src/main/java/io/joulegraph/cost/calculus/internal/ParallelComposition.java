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
public final class ParallelComposition {
  /** Times that differ by less than this share are equal, and need no idle element. */
  private static final double ROUNDING = 1e-12;

  private ParallelComposition() {}

  public static TermCost onOneDevice(List<TermCost> operands) {
    List<TermCost> parts = withoutEmpty(operands);
    if (parts.size() < 2) {
      return parts.isEmpty() ? TermCost.NOTHING : parts.get(0);
    }
    TermCost longest = longest(parts);
    HeldDevice hold = parts.get(0).holds().get(0);
    TermCost.Power power = longest.power();
    double dynamicPeak = 0;
    BiasTolerance tolerance = BiasTolerance.NONE;
    for (TermCost part : parts) {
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
    ErrorVector idleShifts =
        hold.device() == null ? longest.holds().get(0).idleShifts() : hold.idleShifts();
    return join(
        parts,
        part -> watts,
        watts,
        longest.idleShifts(),
        tolerance,
        power.with(power, hold.replicas() * peak),
        List.of(new HeldDevice(hold.device(), hold.idleWatts(), idleShifts, peak)));
  }

  public static TermCost acrossDevices(List<TermCost> operands) {
    List<TermCost> parts = withoutEmpty(operands);
    if (parts.size() < 2) {
      return parts.isEmpty() ? TermCost.NOTHING : parts.get(0);
    }
    TermCost longest = longest(parts);
    List<HeldDevice> holds = new ArrayList<>();
    double watts = 0;
    ErrorVector wattShifts = ErrorVector.NONE;
    BiasTolerance tolerance = BiasTolerance.NONE;
    TermCost.Power power = TermCost.NOTHING.power();
    for (TermCost part : parts) {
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
                .plus(1, BiasTolerance.ofGap(part.idleWatts(), gapVariance));
        peak = Math.max(peak, part.idleWatts());
      }
      power = power.with(part.power(), power.peakWatts() + peak);
    }
    Set<String> names = new HashSet<>();
    for (HeldDevice hold : holds) {
      Device device = hold.device();
      if (device != null && !names.add(device.name())) {
        throw new BadInputException(
            "device '"
                + device.name()
                + "' is on both sides of a composition across devices; overlap its work instead");
      }
    }
    return join(parts, TermCost::idleWatts, watts, wattShifts, tolerance, power, holds);
  }

  private static TermCost join(
      List<TermCost> parts,
      ToDoubleFunction<TermCost> ownWatts,
      double watts,
      ErrorVector wattShifts,
      BiasTolerance tolerance,
      TermCost.Power power,
      List<HeldDevice> holds) {
    double seconds = 0;
    double staticJoules = 0;
    double dynamicJoules = 0;
    ErrorVector timeShifts = ErrorVector.NONE;
    ErrorVector energyShifts = ErrorVector.NONE;
    Source source = Source.MEASURED;
    boolean first = true;
    for (TermCost part : parts) {
      double own = ownWatts.applyAsDouble(part);
      timeShifts =
          first
              ? part.timeShifts()
              : ErrorVector.ofMaximum(seconds, timeShifts, part.seconds(), part.timeShifts());
      energyShifts = energyShifts.plus(1, part.shiftsAbove(own, part.idleShifts()));
      seconds = Math.max(seconds, part.seconds());
      staticJoules += part.staticJoules() - own * part.seconds();
      dynamicJoules += part.dynamicJoules();
      source = TermCost.weaker(source, part.source());
      first = false;
    }
    return new TermCost(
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
  private static NoiseMoments latest(List<TermCost> parts, ToDoubleFunction<TermCost> ownWatts) {
    record Runner(double seconds, NoiseMoments noise) {}
    Map<Runner, Long> counts = new LinkedHashMap<>();
    for (TermCost part : parts) {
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
                new Runner(runner.seconds, runner.noise.replicated(count, MaxOfNormals.of(count))));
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

  private static List<TermCost> withoutEmpty(List<TermCost> operands) {
    return operands.stream().filter(part -> !part.holds().isEmpty()).toList();
  }

  private static TermCost longest(List<TermCost> parts) {
    return Collections.max(
        parts,
        Comparator.comparingDouble(TermCost::seconds)
            .thenComparingDouble(part -> part.pathTolerance().all()));
  }
}
