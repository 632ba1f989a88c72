package io.joulegraph.cost.internal.kernel;

import io.joulegraph.cost.internal.gpu.Figure;
import io.joulegraph.cost.internal.gpu.GpuModel;
import io.joulegraph.cost.internal.gpu.Parameter;
import io.joulegraph.cost.internal.gpu.Parameters;

/**
 * A GPU at one clock and temperature, which turns demands into seconds and joules.
 *
 * @param voltageFactor energy of logic here, over that at the reference voltage
 * @param stretch 1, or more where even the lowest clock passes the power limit and the GPU pauses
 * @param spareWatts what the pass leaves of the power limit, which bounds a correction
 */
public record Clocked(
    GpuModel gpu,
    double clockMhz,
    double staticWatts,
    double voltageFactor,
    double stretch,
    double spareWatts) {

  public static Clocked at(GpuModel gpu, double clockMhz, double temperatureCelsius) {
    double voltage = gpu.volts().at(clockMhz) / Parameter.REFERENCE_VOLTS;
    return new Clocked(
        gpu,
        clockMhz,
        gpu.staticWatts(clockMhz, temperatureCelsius),
        StrictMath.pow(voltage, gpu.parameters().get(Parameter.VOLTAGE_EXPONENT)),
        1,
        0);
  }

  public double seconds(Demand demand) {
    return stretch * runningSeconds(demand);
  }

  public double dynamicJoules(Demand demand) {
    double physical = physicalJoules(demand);
    return demand.benchmarkShare() == 1
        ? physical
        : Math.min(demand.benchmarkShare() * physical, physical + spareWatts * seconds(demand));
  }

  /** The dynamic energy that the power limit acts on. */
  public double physicalJoules(Demand demand) {
    Parameters parameters = gpu.parameters();
    double seconds = runningSeconds(demand);
    double heldCycles = seconds * clockMhz * 1e6 * demand.multiprocessors();
    double logic =
        demand.logicJoules()
            + heldCycles * parameters.get(Parameter.BUSY_PJ_PER_CYCLE) * Machine.PICO;
    double boardWatts =
        parameters.get(Parameter.BUSY_SHARE) * gpu.datasheet().get(Figure.POWER_LIMIT_W);
    return logic * voltageFactor + demand.boardJoules() + boardWatts * seconds;
  }

  public boolean throttledFrom(Setting setting) {
    return clockMhz < setting.clockMhz() || stretch > 1;
  }

  Clocked stretched(double factor) {
    return new Clocked(gpu, clockMhz, staticWatts, voltageFactor, factor, spareWatts);
  }

  Clocked withSpare(double watts) {
    return new Clocked(gpu, clockMhz, staticWatts, voltageFactor, stretch, Math.max(0, watts));
  }

  private double runningSeconds(Demand demand) {
    return demand.timing().seconds(clockMhz * 1e6, gpu.parameters().get(Parameter.UNHIDDEN_SHARE));
  }
}
