package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Builds a signature from its time and its total energy, and how each factor moves those two. The
 * static power and its error stay the device's, and the dynamic part takes up the difference, so a
 * measured energy does not inherit the error of a static power that nobody measured.
 */
final class SignatureBuilder {
  private final Device device;
  private final double seconds;
  private final double joules;
  private final Map<String, Shift> shifts = new LinkedHashMap<>();

  private record Shift(double watts, double seconds, double joules) {
    Shift plus(Shift other) {
      return new Shift(watts + other.watts, seconds + other.seconds, joules + other.joules);
    }
  }

  SignatureBuilder(Device device, double seconds, double joules) {
    this.device = device;
    this.seconds = seconds;
    this.joules = joules;
    for (Sensitivity each : device.modelError()) {
      shifts.merge(each.factor(), new Shift(each.staticWatts(), 0, 0), Shift::plus);
    }
  }

  /** Adds how far one deviation of the factor moves the time and the total energy. */
  void add(String factor, double movedSeconds, double movedJoules) {
    if (movedSeconds != 0 || movedJoules != 0) {
      shifts.merge(factor, new Shift(0, movedSeconds, movedJoules), Shift::plus);
    }
  }

  /** Adds another signature's model error, scaled in time and in total energy. */
  void addErrors(Signature other, double timeScale, double energyScale) {
    for (Sensitivity each : other.modelError()) {
      add(each.factor(), timeScale * each.seconds(), energyScale * other.energyShiftJoules(each));
    }
  }

  Signature signature(double timeVariance, double dynamicVariance, Source source) {
    double watts = device.idleWatts();
    List<Sensitivity> error = new ArrayList<>();
    shifts.forEach(
        (factor, shift) -> {
          double dynamic = shift.joules() - watts * shift.seconds() - shift.watts() * seconds;
          error.add(new Sensitivity(factor, shift.watts(), shift.seconds(), dynamic));
        });
    double dynamicJoules = Math.max(0, joules - watts * seconds);
    return new Signature(
        watts, seconds, dynamicJoules, timeVariance, dynamicVariance, error, source);
  }
}
