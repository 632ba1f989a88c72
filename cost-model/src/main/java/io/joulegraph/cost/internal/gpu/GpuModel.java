package io.joulegraph.cost.internal.gpu;

import java.util.List;
import java.util.Map;

/**
 * All that a GPU file holds.
 *
 * @param readyWatts the draw of a ready, idle GPU at its load temperature
 */
public record GpuModel(
    Identity identity,
    Datasheet datasheet,
    Curve readyWatts,
    Curve volts,
    Parameters parameters,
    Map<Correction.Family, Correction> corrections,
    ModelErrors errors) {
  public GpuModel {
    corrections = Map.copyOf(corrections);
  }

  /**
   * Which GPU this is and where its numbers come from.
   *
   * @param chip the die; GPUs that share one share their kernels
   * @param relatives ids of the GPUs that it borrows from
   * @param basis the measurements of this GPU that were fitted, in words; empty if none
   */
  public record Identity(
      String id,
      String name,
      String architecture,
      String chip,
      List<String> relatives,
      String basis) {
    public Identity {
      relatives = List.copyOf(relatives);
    }

    public Identity withBasis(String newBasis) {
      return new Identity(id, name, architecture, chip, relatives, newBasis);
    }
  }

  public String id() {
    return identity.id();
  }

  /** The ready draw. Leakage compounds with temperature, so it stays positive in the cold. */
  public double staticWatts(double clockMhz, double temperatureCelsius) {
    double ready = readyWatts.at(clockMhz) * parameters.get(Parameter.READY_SCALE);
    double warmer = temperatureCelsius - datasheet.get(Figure.LOAD_TEMPERATURE_C);
    return warmer == 0
        ? ready
        : ready * StrictMath.exp(datasheet.get(Figure.LEAKAGE_W_PER_C) * warmer / ready);
  }

  /** Nothing runs on a limit that the idle GPU uses up. */
  public double leastPowerLimitWatts(double temperatureCelsius) {
    return Math.ceil(1.15 * staticWatts(datasheet.get(Figure.MIN_CLOCK_MHZ), temperatureCelsius));
  }

  public GpuModel with(Parameters newParameters) {
    return new GpuModel(identity, datasheet, readyWatts, volts, newParameters, corrections, errors);
  }

  public GpuModel with(Map<Correction.Family, Correction> newCorrections) {
    return new GpuModel(identity, datasheet, readyWatts, volts, parameters, newCorrections, errors);
  }

  public GpuModel with(Identity newIdentity, ModelErrors newErrors) {
    return new GpuModel(
        newIdentity, datasheet, readyWatts, volts, parameters, corrections, newErrors);
  }

  public GpuModel withCurves(Curve newReadyWatts, Curve newVolts) {
    return new GpuModel(
        identity, datasheet, newReadyWatts, newVolts, parameters, corrections, errors);
  }
}
