package io.joulegraph.passes.internal.search.frontier;

import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The clocks and power limits that a search tries, each from the one given downwards. */
public final class OperatingSteps {
  private static final int POWER_LIMITS = 12;

  private OperatingSteps() {}

  /** The given clock, then those below it that the GPU can be set to. */
  public static List<Double> clocksMhz(Gpu gpu, OperatingPoint given) {
    Datasheet datasheet = GpuModel.of(gpu).datasheet();
    double top = given.clockMhz().orElse(gpu.boostClockMhz());
    double step = datasheet.get(Spec.CLOCK_STEP_MHZ);
    List<Double> clocks = new ArrayList<>(List.of(top));
    for (int steps = 1;
        gpu.boostClockMhz() - steps * step >= datasheet.get(Spec.MIN_CLOCK_MHZ);
        steps++) {
      double clock = gpu.boostClockMhz() - steps * step;
      if (clock < top) {
        clocks.add(clock);
      }
    }
    return clocks;
  }

  /** The given limit, then round ones down to the least that the driver accepts. */
  public static List<Double> powerLimitsWatts(Gpu gpu, OperatingPoint given) {
    double top = given.powerLimitWatts().orElse(gpu.powerLimitWatts());
    GpuModel model = GpuModel.of(gpu);
    double celsius =
        given.temperatureCelsius().orElse(model.datasheet().get(Spec.LOAD_TEMPERATURE_C));
    double least =
        Math.max(
            model.datasheet().get(Spec.MIN_POWER_LIMIT_W), model.leastPowerLimitWatts(celsius));
    double span = gpu.powerLimitWatts() - least;
    double step =
        Stream.of(1.0, 2.0, 5.0, 10.0, 25.0, 50.0)
            .filter(watts -> span / watts <= 2 * POWER_LIMITS)
            .findFirst()
            .orElse(100.0);
    List<Double> limits = new ArrayList<>(List.of(top));
    for (long steps = (long) Math.ceil(top / step) - 1; steps * step >= least; steps--) {
      limits.add(steps * step);
    }
    return limits;
  }

  /** How many of the GPU's clock steps make about that share of its boost clock. */
  static int clockStride(Gpu gpu, double share) {
    double step = GpuModel.of(gpu).datasheet().get(Spec.CLOCK_STEP_MHZ);
    return (int) Math.max(1, Math.round(share * gpu.boostClockMhz() / step));
  }

  public static double switchSeconds(Gpu gpu) {
    return GpuModel.of(gpu).datasheet().get(Spec.CLOCK_SWITCH_MS) / 1e3;
  }

  /** A setting as users type it. */
  public static String plain(double value) {
    return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
  }
}
