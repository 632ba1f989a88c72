package io.joulegraph.cost.pricing.internal.gpu;

import io.joulegraph.cost.pricing.Gpu;
import java.util.List;
import java.util.Map;

/** All that a GPU file holds. Every {@link Gpu} is one of these. */
public final class GpuModel extends Gpu {
  private final Identity identity;
  private final Datasheet datasheet;
  private final ClockCurve readyWatts;
  private final ClockCurve volts;
  private final GpuParameters parameters;
  private final Map<ShapeCorrection.Family, ShapeCorrection> corrections;
  private final ModelErrors errors;

  GpuModel(
      Identity identity,
      Datasheet datasheet,
      ClockCurve readyWatts,
      ClockCurve volts,
      GpuParameters parameters,
      Map<ShapeCorrection.Family, ShapeCorrection> corrections,
      ModelErrors errors) {
    this.identity = identity;
    this.datasheet = datasheet;
    this.readyWatts = readyWatts;
    this.volts = volts;
    this.parameters = parameters;
    this.corrections = Map.copyOf(corrections);
    this.errors = errors;
  }

  /** The model behind the public type. */
  public static GpuModel of(Gpu gpu) {
    return (GpuModel) gpu;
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

  public Identity identity() {
    return identity;
  }

  public Datasheet datasheet() {
    return datasheet;
  }

  /** The draw of a ready, idle GPU at its load temperature. */
  public ClockCurve readyWatts() {
    return readyWatts;
  }

  public ClockCurve volts() {
    return volts;
  }

  public GpuParameters parameters() {
    return parameters;
  }

  public Map<ShapeCorrection.Family, ShapeCorrection> corrections() {
    return corrections;
  }

  public ModelErrors errors() {
    return errors;
  }

  /** The idle draw. Leakage is exponential in temperature, so it stays positive in the cold. */
  public double staticWatts(double clockMhz, double temperatureCelsius) {
    double ready = readyWatts.at(clockMhz) * parameters.get(GpuParameter.READY_SCALE);
    double warmer = temperatureCelsius - datasheet.get(Spec.LOAD_TEMPERATURE_C);
    return warmer == 0
        ? ready
        : ready * StrictMath.exp(datasheet.get(Spec.LEAKAGE_W_PER_C) * warmer / ready);
  }

  /** The lowest power limit that leaves some room above the idle draw. */
  public double leastPowerLimitWatts(double temperatureCelsius) {
    return Math.ceil(1.15 * staticWatts(datasheet.get(Spec.MIN_CLOCK_MHZ), temperatureCelsius));
  }

  public GpuModel with(GpuParameters newParameters) {
    return new GpuModel(identity, datasheet, readyWatts, volts, newParameters, corrections, errors);
  }

  public GpuModel with(Map<ShapeCorrection.Family, ShapeCorrection> newCorrections) {
    return new GpuModel(identity, datasheet, readyWatts, volts, parameters, newCorrections, errors);
  }

  public GpuModel with(Identity newIdentity, ModelErrors newErrors) {
    return new GpuModel(
        newIdentity, datasheet, readyWatts, volts, parameters, corrections, newErrors);
  }

  GpuModel memoryVariant(String id, String name, double memoryGib) {
    Identity variant =
        new Identity(id, name, identity.architecture(), identity.chip(), relatives(), basis());
    Datasheet resized = datasheet.with(Spec.MEMORY_GIB, memoryGib);
    return new GpuModel(variant, resized, readyWatts, volts, parameters, corrections, errors);
  }

  public GpuModel withCurves(ClockCurve newReadyWatts, ClockCurve newVolts) {
    return new GpuModel(
        identity, datasheet, newReadyWatts, newVolts, parameters, corrections, errors);
  }
}
