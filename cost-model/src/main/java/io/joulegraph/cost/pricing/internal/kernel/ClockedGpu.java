package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameters;
import io.joulegraph.cost.pricing.internal.gpu.Spec;

/**
 * A GPU at one clock and temperature, which turns demands into seconds and joules.
 *
 * @param voltageFactor energy of logic here, over that at the reference voltage
 * @param pauseFactor scales durations: 1, or more where even the lowest clock exceeds the power
 *     limit and the GPU pauses
 * @param spareWatts what the workload leaves of the power limit, which bounds a correction
 */
public record ClockedGpu(
    GpuModel gpu,
    double clockMhz,
    double staticWatts,
    double voltageFactor,
    double pauseFactor,
    double spareWatts) {

  public static ClockedGpu at(GpuModel gpu, double clockMhz, double temperatureCelsius) {
    double voltage = gpu.volts().at(clockMhz) / GpuParameter.REFERENCE_VOLTS;
    double factor = StrictMath.pow(voltage, gpu.parameters().get(GpuParameter.VOLTAGE_EXPONENT));
    return new ClockedGpu(
        gpu, clockMhz, gpu.staticWatts(clockMhz, temperatureCelsius), factor, 1, 0);
  }

  public double seconds(KernelDemand demand) {
    return pauseFactor * runningSeconds(demand);
  }

  public double dynamicJoules(KernelDemand demand) {
    double physical = physicalJoules(demand);
    return demand.benchmarkShare() == 1
        ? physical
        : Math.min(demand.benchmarkShare() * physical, physical + spareWatts * seconds(demand));
  }

  /** The dynamic energy that the power limit acts on. */
  public double physicalJoules(KernelDemand demand) {
    GpuParameters parameters = gpu.parameters();
    double seconds = runningSeconds(demand);
    double heldCycles = seconds * clockMhz * 1e6 * demand.multiprocessors();
    double logic =
        demand.logicJoules()
            + heldCycles * parameters.get(GpuParameter.BUSY_PJ_PER_CYCLE) * MachineModel.PICO;
    double boardWatts =
        parameters.get(GpuParameter.BUSY_SHARE) * gpu.datasheet().get(Spec.POWER_LIMIT_W);
    return logic * voltageFactor + demand.boardJoules() + boardWatts * seconds;
  }

  public boolean throttledFrom(GpuSettings settings) {
    return clockMhz < settings.clockMhz() || pauseFactor > 1;
  }

  ClockedGpu withPauseFactor(double factor) {
    return new ClockedGpu(gpu, clockMhz, staticWatts, voltageFactor, factor, spareWatts);
  }

  ClockedGpu withSpareWatts(double watts) {
    return new ClockedGpu(
        gpu, clockMhz, staticWatts, voltageFactor, pauseFactor, Math.max(0, watts));
  }

  private double runningSeconds(KernelDemand demand) {
    return demand
        .timing()
        .seconds(clockMhz * 1e6, gpu.parameters().get(GpuParameter.UNHIDDEN_SHARE));
  }
}
