package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.calculus.Term;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Sequential composition: times, energies, variances and model errors add. */
public final class SequentialComposition {
  private final ErrorVector.Sum timeError = new ErrorVector.Sum();
  private final ErrorVector.Sum energyError = new ErrorVector.Sum();

  /** Where a part is a repeat, its cost is that of one run of the body. */
  public TermCost of(List<Term> parts, List<TermCost> costs) {
    List<HeldDevice> heldDevices = heldDevices(parts, costs);
    boolean oneDevice = heldDevices.size() == 1 && heldDevices.get(0).replicas() == 1;
    double seconds = 0;
    double staticJoules = 0;
    double dynamicJoules = 0;
    double extraSeconds = 0;
    double extraJoules = 0;
    double timeVariance = 0;
    double energyVariance = 0;
    double covariance = 0;
    BiasTolerance.Sum tolerance = new BiasTolerance.Sum();
    BiasTolerance.Sum pathTolerance = new BiasTolerance.Sum();
    TermCost.Power power = TermCost.NOTHING.power();
    Source source = Source.MEASURED;
    for (int i = 0; i < costs.size(); i++) {
      double count = count(parts.get(i));
      if (count == 0) {
        continue;
      }
      TermCost part = oneDevice ? costs.get(i) : holding(costs.get(i), heldDevices);
      tolerance.add(count, part.tolerance(), seconds == 0);
      pathTolerance.add(count, part.pathTolerance(), seconds == 0);
      seconds += count * part.seconds();
      staticJoules += count * part.staticJoules();
      dynamicJoules += count * part.dynamicJoules();
      NoiseMoments noise = part.noise();
      extraSeconds += count * noise.extraSeconds();
      extraJoules += count * noise.extraJoules();
      timeVariance += count * noise.timeVariance();
      energyVariance += count * noise.energyVariance();
      covariance += count * noise.covariance();
      timeError.add(count, part.timeError());
      energyError.add(count, part.energyError());
      power = power.with(part.power(), Math.max(power.peakWatts(), part.power().peakWatts()));
      source = TermCost.leastTrusted(source, part.source());
    }
    return new TermCost(
        seconds,
        staticJoules,
        dynamicJoules,
        new NoiseMoments(extraSeconds, extraJoules, timeVariance, energyVariance, covariance),
        timeError.take(),
        energyError.take(),
        tolerance.total(),
        pathTolerance.total(),
        power,
        heldDevices,
        source);
  }

  private static double count(Term part) {
    return part instanceof Term.Repeat repeat ? (double) repeat.count() : 1;
  }

  private static List<HeldDevice> heldDevices(List<Term> parts, List<TermCost> costs) {
    List<HeldDevice> whole = new ArrayList<>();
    // Named devices come first, so that unnamed work finds them wherever it stands.
    for (int i = 0; i < costs.size(); i++) {
      List<HeldDevice> part = costs.get(i).heldDevices();
      for (int j = 0; j < part.size(); j++) {
        HeldDevice held = part.get(j);
        if (held.device() != null
            && count(parts.get(i)) > 0
            && HeldDevice.positions(List.of(held), whole)[0] == whole.size()) {
          whole.add(held);
        }
      }
    }
    for (int i = 0; i < costs.size(); i++) {
      List<HeldDevice> part = costs.get(i).heldDevices();
      if (count(parts.get(i)) == 0) {
        continue;
      }
      if (part.size() == 1 && whole.size() == 1) { // The common case needs no search.
        whole.set(0, whole.get(0).then(part.get(0)));
        continue;
      }
      int[] positions = HeldDevice.positions(part, whole);
      for (int j = 0; j < positions.length; j++) {
        if (positions[j] < whole.size()) {
          whole.set(positions[j], whole.get(positions[j]).then(part.get(j)));
        } else {
          whole.add(part.get(j));
        }
      }
    }
    return whole;
  }

  /** What the devices of the whole that a part does not use draw meanwhile. */
  static double waitingWatts(TermCost part, List<HeldDevice> whole) {
    double[] waiting = waiting(part, whole);
    double watts = 0;
    for (int i = 0; i < waiting.length; i++) {
      watts += waiting[i] * whole.get(i).idleWatts();
    }
    return watts;
  }

  private static double[] waiting(TermCost part, List<HeldDevice> whole) {
    double[] waiting = new double[whole.size()];
    Arrays.setAll(waiting, i -> (double) whole.get(i).replicas());
    int[] positions = HeldDevice.positions(part.heldDevices(), whole);
    for (int i = 0; i < positions.length; i++) {
      waiting[positions[i]] -= (double) part.heldDevices().get(i).replicas();
    }
    return waiting;
  }

  /** A part, with the devices of the whole that it does not use idling beside it. */
  private static TermCost holding(TermCost part, List<HeldDevice> whole) {
    double watts = waitingWatts(part, whole);
    if (watts == 0) {
      return part;
    }
    double[] waiting = waiting(part, whole);
    ErrorVector wattError = ErrorVector.NONE;
    for (int i = 0; i < waiting.length; i++) {
      wattError = wattError.plus(waiting[i], whole.get(i).idleError());
    }
    BiasTolerance tolerance =
        part.tolerance()
            .plus(watts, part.pathTolerance())
            .withCoRunners()
            .plus(1, BiasTolerance.ofGap(watts, part.noise().timeVariance()));
    return new TermCost(
        part.seconds(),
        part.staticJoules() + watts * part.seconds(),
        part.dynamicJoules(),
        part.noise().plusPower(watts),
        part.timeError(),
        part.errorAbove(-watts, wattError.times(-1)),
        tolerance,
        part.pathTolerance(),
        part.power().with(part.power(), part.power().peakWatts() + watts),
        whole,
        part.source());
  }
}
