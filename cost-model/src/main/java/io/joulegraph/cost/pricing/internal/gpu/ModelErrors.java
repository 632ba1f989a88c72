package io.joulegraph.cost.pricing.internal.gpu;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.calculus.Source;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * The sizes of a GPU's model-error factors, each a standard deviation relative to what it moves.
 *
 * @param time shared by the durations of all kernels
 * @param energy shared by the dynamic energies of all kernels
 * @param clock of dynamic energy, for each boost clock of distance from the clocks measured
 * @param measuredClocksMhz where energy was measured on this GPU, rising; empty if nowhere
 */
public record ModelErrors(
    double time,
    double energy,
    double staticPower,
    double host,
    double clock,
    Evidence hostEvidence,
    List<Double> measuredClocksMhz,
    Map<KernelClass, ClassErrors> classes) {
  public ModelErrors {
    measuredClocksMhz = List.copyOf(measuredClocksMhz);
    classes = Collections.unmodifiableMap(new EnumMap<>(classes));
  }

  /** The measurements that support a part of the model, weakest first. */
  public enum Evidence {
    /** No measurement on any related GPU. */
    PRIOR,
    /** Measurements of a relative. */
    BORROWED,
    /** Durations measured on this GPU. */
    TIME,
    /** Durations and energies measured on this GPU. */
    ENERGY;

    /** The source of a signature that rests on this evidence. */
    public Source source() {
      return this == ENERGY ? Source.FITTED : Source.DATASHEET;
    }
  }

  /** The errors that all kernels of a class share, and those of each distinct shape. */
  public record ClassErrors(
      double time, double energy, double shapeTime, double shapeEnergy, Evidence evidence) {}

  public ClassErrors of(KernelClass kernelClass) {
    return requireNonNull(classes.get(kernelClass));
  }

  /** How far a clock is from the nearest at which energy was measured. */
  public double distanceMhz(double clockMhz) {
    double nearest = measuredClocksMhz.isEmpty() ? 0 : Double.POSITIVE_INFINITY;
    for (double measured : measuredClocksMhz) {
      nearest = Math.min(nearest, Math.abs(clockMhz - measured));
    }
    return nearest;
  }
}
