package io.joulegraph.cost.context.internal.mechanism;

import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.Situation;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * One thermal mass behind one resistance. Heat raises leakage, and past a point slows the clock.
 */
public final class ThermalMechanism implements Mechanism {
  public static final String NAME = "thermal";
  public static final String AMBIENT = "ambient_temperature_c";

  /** Where the temperature would settle with no draw at all; the ambient one by default. */
  public static final String COOLANT = "coolant_temperature_c";

  public static final String RESISTANCE = "thermal_resistance_c_per_w";
  public static final String TIME = "thermal_time_s";
  public static final String LEAKAGE = "leakage_w_per_c";
  public static final String THROTTLE = "throttle_temperature_c";
  public static final String SLOWDOWN = "throttle_per_c";

  /** No silicon runs hotter, and figures that would run away stop here. */
  private static final double HOTTEST = 150;

  private static final int BISECTIONS = 40;
  private static final int MOST_STEPS = 80;

  /** The hardware with its cooling set so that this mean draw holds it at its temperature. */
  public static Hardware settlingAt(Hardware hardware, double watts) {
    double celsius = hardware.get(Context.TEMPERATURE_C, 0);
    double resistance = hardware.get(RESISTANCE, 0);
    resistance = resistance * watts > celsius ? celsius / watts : resistance;
    return hardware
        .with(RESISTANCE, resistance)
        .with(AMBIENT, Math.min(celsius, hardware.get(AMBIENT, 0)))
        .with(COOLANT, Math.max(0, celsius - resistance * watts));
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public String cause() {
    return "heat raises leakage and can lower the clock";
  }

  @Override
  public String timescale() {
    return "seconds";
  }

  @Override
  public String protocol() {
    return "Measure it at several temperatures, set by a load of varying length before it, and let the GPU cool between runs.";
  }

  @Override
  public Set<String> figures() {
    return Set.of(
        Context.TEMPERATURE_C, AMBIENT, COOLANT, RESISTANCE, TIME, LEAKAGE, THROTTLE, SLOWDOWN);
  }

  @Override
  public Context cold(Hardware hardware) {
    return hardware.figures().containsKey(AMBIENT)
        ? Context.NULL.with(Context.TEMPERATURE_C, hardware.get(AMBIENT, 0))
        : Context.NULL;
  }

  @Override
  public Optional<State> enter(Hardware hardware, Context entry) {
    return hardware.has(RESISTANCE, TIME)
            && hardware.figures().keySet().containsAll(List.of(Context.TEMPERATURE_C, AMBIENT))
        ? Optional.of(new Heat(hardware, entry))
        : Optional.empty();
  }

  @Override
  public boolean isMeasuredBy(Situation measured) {
    return measured.entry().variables().containsKey(Context.TEMPERATURE_C);
  }

  private static final class Heat implements State {
    private final double reference;
    private final double coolant;
    private final double resistance;
    private final double timeConstant;
    private final double leakage;
    private final double throttle;
    private final double slowdown;
    private final double onEntry;

    /** Kept apart from the entry value, since a short run moves it by less than rounding would. */
    private double rise;

    private double elapsed;
    private int started;

    Heat(Hardware hardware, Context entry) {
      reference = hardware.get(Context.TEMPERATURE_C, 0);
      coolant = hardware.get(COOLANT, hardware.get(AMBIENT, 0));
      resistance = hardware.get(RESISTANCE, 0);
      timeConstant = hardware.get(TIME, 1);
      leakage = hardware.get(LEAKAGE, 0);
      throttle = hardware.get(THROTTLE, HOTTEST);
      slowdown = hardware.get(SLOWDOWN, 0);
      onEntry = entry.get(Context.TEMPERATURE_C, reference);
    }

    @Override
    public Effect start(Activity activity) {
      int reach = started++;
      double seconds = activity.signature().seconds();
      double most = stretch(activity, 1);
      double least = Math.min(1, most);
      most = Math.max(1, most);
      // A slower element draws less and so stays cooler, so bisection finds the one consistent
      // slowdown.
      for (int step = 0; step < BISECTIONS && most > least; step++) {
        double middle = (least + most) / 2;
        if (stretch(activity, middle) > middle) {
          least = middle;
        } else {
          most = middle;
        }
      }
      return new Effect(0, seconds * (most - 1), 0, reach);
    }

    /** The slowdown at its mean temperature, relative to that already in its signature. */
    private double stretch(Activity activity, double assumed) {
      double watts = activity.signature().staticWatts();
      double mean =
          mean(
              activity.signature().seconds() * assumed,
              watts + leak(watts, celsius()) + activity.dynamicWatts() / assumed);
      return (1 + slowdown * Math.max(0, mean - throttle))
          / (1 + slowdown * Math.max(0, reference - throttle));
    }

    @Override
    public double elapse(double seconds, double staticWatts, double dynamicWatts, boolean busy) {
      // Leakage follows the temperature, so a long period is taken in steps until that has settled.
      double joules = 0;
      double left = seconds;
      for (int step = 1; left > 0; step++) {
        double part = step < MOST_STEPS ? Math.min(left, timeConstant / 4) : left;
        joules += part * step(part, staticWatts, dynamicWatts);
        left -= part;
      }
      return seconds > 0 ? joules / seconds : 0;
    }

    private double step(double seconds, double staticWatts, double dynamicWatts) {
      double shift = leak(staticWatts, celsius());
      // Leakage heats too, but so little that two rounds settle it.
      for (int round = 0; round < 2; round++) {
        shift = leak(staticWatts, mean(seconds, staticWatts + shift + dynamicWatts));
      }
      double target = target(staticWatts + shift + dynamicWatts);
      rise += (target - celsius()) * -StrictMath.expm1(-seconds / timeConstant);
      elapsed += seconds;
      return shift;
    }

    private double celsius() {
      return onEntry + rise;
    }

    private double target(double watts) {
      return Math.min(HOTTEST, coolant + resistance * watts);
    }

    private double mean(double seconds, double watts) {
      double spans = seconds / timeConstant;
      double left = spans < 1e-4 ? 1 - spans / 2 : -StrictMath.expm1(-spans) / spans;
      return target(watts) + (celsius() - target(watts)) * left;
    }

    /** The GPU files' law: leakage compounds, so static power stays positive in the cold. */
    private double leak(double staticWatts, double celsius) {
      return staticWatts > 0
          ? staticWatts
              * StrictMath.expm1(Math.min(3, leakage * (celsius - reference) / staticWatts))
          : 0;
    }

    @Override
    public void settle() {
      if (elapsed > 0) {
        rise /= -StrictMath.expm1(-elapsed / timeConstant);
      }
    }

    @Override
    public void save(Map<String, Double> variables) {
      variables.put(Context.TEMPERATURE_C, celsius());
    }
  }
}
