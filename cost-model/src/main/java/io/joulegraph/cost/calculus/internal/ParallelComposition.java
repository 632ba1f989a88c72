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
    HeldDevice held = parts.get(0).heldDevices().get(0);
    TermCost.Power power = longest.power();
    double dynamicPeak = 0;
    BiasTolerance tolerance = BiasTolerance.NONE;
    for (TermCost part : parts) {
      if (part.heldDevices().size() > 1
          || part.heldDevices().get(0).replicas() != held.replicas()) {
        throw new BadInputException(
            "an overlap is on one device, but its parts span several; compose them across devices");
      }
      held = held.then(part.heldDevices().get(0));
      power = power.with(part.power(), 0);
      dynamicPeak += part.heldDevices().get(0).peakWatts() - part.power().mostStaticWatts();
      tolerance = tolerance.plus(1, part.tolerance().withCoRunners());
    }
    if (!power.isUniform()) {
      throw new BadInputException(
          "one device has one static power, but elements overlap at %s W and %s W; give them the same"
              .formatted(power.leastStaticWatts(), power.mostStaticWatts()));
    }
    double peak = power.mostStaticWatts() + dynamicPeak;
    double watts = held.replicas() * power.mostStaticWatts();
    ErrorVector idleError =
        held.device() == null ? longest.heldDevices().get(0).idleError() : held.idleError();
    List<HeldDevice> device =
        List.of(new HeldDevice(held.device(), held.idleWatts(), idleError, peak));
    power = power.with(power, held.replicas() * peak);
    return join(parts, part -> watts, watts, longest.idleError(), tolerance, power, device);
  }

  public static TermCost acrossDevices(List<TermCost> operands) {
    List<TermCost> parts = withoutEmpty(operands);
    if (parts.size() < 2) {
      return parts.isEmpty() ? TermCost.NOTHING : parts.get(0);
    }
    TermCost longest = longest(parts);
    List<HeldDevice> heldDevices = new ArrayList<>();
    double watts = 0;
    ErrorVector wattError = ErrorVector.NONE;
    BiasTolerance tolerance = BiasTolerance.NONE;
    TermCost.Power power = TermCost.NOTHING.power();
    for (TermCost part : parts) {
      heldDevices.addAll(part.heldDevices());
      watts += part.idleWatts();
      wattError = wattError.plus(1, part.idleError());
      tolerance = tolerance.plus(1, part.tolerance().withCoRunners());
      double peak = part.power().peakWatts();
      if (part.seconds() < longest.seconds() * (1 - ROUNDING)) {
        double gapVariance = part.noise().timeVariance() + longest.noise().timeVariance();
        tolerance =
            tolerance
                .plus(part.idleWatts(), longest.pathTolerance().withCoRunners())
                .plus(1, BiasTolerance.ofGap(part.idleWatts(), gapVariance));
        peak = Math.max(peak, part.idleWatts());
      }
      power = power.with(part.power(), power.peakWatts() + peak);
    }
    Set<String> names = new HashSet<>();
    for (HeldDevice held : heldDevices) {
      Device device = held.device();
      if (device != null && !names.add(device.name())) {
        throw new BadInputException(
            "device '"
                + device.name()
                + "' is on both sides of a composition across devices; overlap its work instead");
      }
    }
    return join(parts, TermCost::idleWatts, watts, wattError, tolerance, power, heldDevices);
  }

  private static TermCost join(
      List<TermCost> parts,
      ToDoubleFunction<TermCost> ownWatts,
      double watts,
      ErrorVector wattError,
      BiasTolerance tolerance,
      TermCost.Power power,
      List<HeldDevice> heldDevices) {
    double seconds = 0;
    double staticJoules = 0;
    double dynamicJoules = 0;
    ErrorVector timeError = ErrorVector.NONE;
    ErrorVector energyError = ErrorVector.NONE;
    Source source = Source.MEASURED;
    boolean first = true;
    for (TermCost part : parts) {
      double own = ownWatts.applyAsDouble(part);
      timeError =
          first
              ? part.timeError()
              : ErrorVector.ofMaximum(seconds, timeError, part.seconds(), part.timeError());
      energyError = energyError.plus(1, part.errorAbove(own, part.idleError()));
      seconds = Math.max(seconds, part.seconds());
      staticJoules += part.staticJoules() - own * part.seconds();
      dynamicJoules += part.dynamicJoules();
      source = TermCost.leastTrusted(source, part.source());
      first = false;
    }
    return new TermCost(
        seconds,
        Math.max(0, staticJoules + watts * seconds),
        dynamicJoules,
        latest(parts, ownWatts).plusPower(watts),
        timeError,
        energyError.plus(watts, timeError).plus(seconds, wattError),
        tolerance,
        longest(parts).pathTolerance(),
        power,
        heldDevices,
        source);
  }

  /** Folding many ties pair by pair understates their spread, so equal operands go in together. */
  private static NoiseMoments latest(List<TermCost> parts, ToDoubleFunction<TermCost> ownWatts) {

    Map<Operand, Long> counts = new LinkedHashMap<>();
    for (TermCost part : parts) {
      counts.merge(
          new Operand(part.seconds(), part.noise().plusPower(-ownWatts.applyAsDouble(part))),
          1L,
          Long::sum);
    }
    List<Operand> distinct = new ArrayList<>();
    counts.forEach((operand, count) -> distinct.addAll(operand.copies(count)));
    return distinct.stream().reduce(Operand::inParallel).orElseThrow().noise;
  }

  private record Operand(double seconds, NoiseMoments noise) {
    List<Operand> copies(long count) {
      return count > 2
          ? List.of(new Operand(seconds, noise.replicated(count, MaxOfNormals.of(count))))
          : Collections.nCopies((int) count, this);
    }

    Operand inParallel(Operand other) {
      NoiseMoments later = noise.inParallel(seconds, other.noise, other.seconds);
      return new Operand(Math.max(seconds, other.seconds), later);
    }
  }

  private static List<TermCost> withoutEmpty(List<TermCost> operands) {
    return operands.stream().filter(part -> !part.heldDevices().isEmpty()).toList();
  }

  private static TermCost longest(List<TermCost> parts) {
    return Collections.max(
        parts,
        Comparator.comparingDouble(TermCost::seconds)
            .thenComparingDouble(part -> part.pathTolerance().all()));
  }
}
