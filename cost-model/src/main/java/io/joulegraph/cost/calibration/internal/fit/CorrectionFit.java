package io.joulegraph.cost.calibration.internal.fit;

import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.ShapeCorrection;
import io.joulegraph.cost.pricing.internal.kernel.ShapeFeatures;
import io.joulegraph.cost.pricing.internal.kernel.WorkloadDemand;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/**
 * Trains one {@link ShapeCorrection} with Adam, for the least absolute relative error. Under a
 * power limit a shift in time moves the clock too, so each round first finds how every row's errors
 * respond to its shifts.
 */
final class CorrectionFit {
  private static final int MOST_UNITS = 40;
  private static final int ROWS_PER_UNIT = 30;
  private static final int BATCH = 32;
  private static final int ROUNDS = 3;
  private static final int MOST_VISITS = 400_000;
  private static final int MOST_EPOCHS = 300;
  private static final double RATE = 0.015;
  // The loss is smoothed within this distance of zero.
  private static final double ROUNDING = 0.03;
  // The shift in time is pulled to zero, and so is that in energy where none was measured.
  private static final double L2_PENALTY = 0.1;
  private static final double DECAY = 0.005;
  private static final double STEP = 0.05;

  private final GpuModel gpu;
  private final int features;
  private final double[] lowest;
  private final double[] highest;
  // These four are [entry of a unit's row][unit], so that the inner loops are vectorised.
  private final double[][] weights;
  private final double[][] gradient;
  private final double[][] mean;
  private final double[][] square;
  private final double[] activations;
  private final double[] slopes;
  private final int units;
  private final boolean shiftsEnergy;
  private final Random random = new Random(1);

  /**
   * A row's errors near the present shifts, as logarithms.
   *
   * @param mostEnergyShift above this the power limit caps the energy
   */
  private record Example(
      double[] inputs,
      Linearised time,
      Linearised energy,
      double mostEnergyShift,
      boolean hasEnergy) {}

  private record Linearised(double atZero, double byTime, double byEnergy) {
    /** The slope of |e^error − 1|, to first order. */
    double lossSlope(double time, double energy) {
      double error = atZero + byTime * time + byEnergy * energy;
      double sign = error / Math.sqrt(error * error + ROUNDING * ROUNDING);
      return sign * Math.max(0.3, Math.min(2, 1 + error));
    }
  }

  CorrectionFit(GpuModel gpu, ShapeCorrection.Family family, List<FitRow> rows) {
    this.gpu = gpu;
    features = family.features();
    lowest = new double[features];
    highest = new double[features];
    Arrays.fill(lowest, Double.POSITIVE_INFINITY);
    Arrays.fill(highest, Double.NEGATIVE_INFINITY);
    for (FitRow row : rows) {
      double[] values = ShapeFeatures.of(gpu.datasheet(), row.element());
      Arrays.setAll(lowest, index -> Math.min(lowest[index], values[index]));
      Arrays.setAll(highest, index -> Math.max(highest[index], values[index]));
    }
    long metered = rows.stream().filter(row -> row.joules().isPresent()).count();
    shiftsEnergy = metered >= GpuFit.ROWS_FOR_CORRECTION;
    units = Math.min(MOST_UNITS, rows.size() / ROWS_PER_UNIT);
    activations = new double[units];
    slopes = new double[units];
    int entries = features + ShapeCorrection.UNIT_EXTRAS;
    weights = new double[entries][units];
    gradient = new double[entries][units];
    mean = new double[entries][units];
    square = new double[entries][units];
    for (int entry = 0; entry <= features; entry++) {
      Arrays.setAll(weights[entry], unit -> 0.6 * random.nextGaussian());
    }
  }

  ShapeCorrection correction(String origin) {
    double[][] rows = new double[units][];
    Arrays.setAll(rows, unit -> Arrays.stream(weights).mapToDouble(row -> row[unit]).toArray());
    return new ShapeCorrection(lowest, highest, rows, origin);
  }

  void train(List<FitRow> rows) {
    for (int round = 0; round < ROUNDS; round++) {
      round(rows, RATE * (ROUNDS - round) / ROUNDS);
    }
  }

  /** Trains one more round at a low rate, for example with the rows that were held out. */
  void refine(List<FitRow> rows) {
    round(rows, RATE / ROUNDS);
  }

  private void round(List<FitRow> rows, double rate) {
    ShapeCorrection present = correction("");
    List<Example> examples = rows.stream().map(row -> example(row, present)).toList();
    int steps = (int) Math.min(MOST_VISITS, (long) MOST_EPOCHS * rows.size()) / BATCH;
    for (int step = 0; step < steps; step++) {
      for (int visit = 0; visit < BATCH; visit++) {
        accumulate(examples.get(random.nextInt(examples.size())));
      }
      double warm = Math.min(1, (step + 1) / 100.0);
      descend(rate * warm * (1 - (double) step / steps));
    }
  }

  private Example example(FitRow row, ShapeCorrection present) {
    double[] values = ShapeFeatures.of(gpu.datasheet(), row.element());
    ShapeCorrection.LogFactors shift = present.at(values);
    double most = 0;
    if (shiftsEnergy && row.joules().isPresent()) {
      double physical = predict(row, shift.time(), 0).dynamicJoules();
      most = StrictMath.log(predict(row, shift.time(), 2).dynamicJoules() / physical);
    }
    double time = shift.time();
    double energy = Math.min(most, shift.energy());
    WorkloadDemand.Totals here = predict(row, time, energy);
    WorkloadDemand.Totals slower = predict(row, time + STEP, energy);
    WorkloadDemand.Totals cheaper =
        row.joules().isPresent() ? predict(row, time, energy - STEP) : here;
    double timeSlope = (row.timeError(slower) - row.timeError(here)) / STEP;
    double byTime = (row.energyError(slower) - row.energyError(here)) / STEP;
    double byEnergy = (row.energyError(here) - row.energyError(cheaper)) / STEP;
    return new Example(
        ShapeCorrection.scaled(values, lowest, highest),
        new Linearised(row.timeError(here) - timeSlope * time, timeSlope, 0),
        new Linearised(row.energyError(here) - byTime * time - byEnergy * energy, byTime, byEnergy),
        most,
        row.joules().isPresent());
  }

  private WorkloadDemand.Totals predict(FitRow row, double time, double energy) {
    return row.demand(gpu, List.of(new ShapeCorrection.LogFactors(time, energy)))
        .solve(row.settings());
  }

  private void accumulate(Example example) {
    double[] inputs = example.inputs();
    double[] toTime = weights[features + 1];
    double[] toEnergy = weights[features + 2];
    System.arraycopy(weights[features], 0, activations, 0, units);
    for (int input = 0; input < features; input++) {
      add(activations, inputs[input], weights[input]);
    }
    double time = 0;
    double energy = 0;
    for (int unit = 0; unit < units; unit++) {
      activations[unit] /= 1 + Math.abs(activations[unit]);
      time += toTime[unit] * activations[unit];
      energy += toEnergy[unit] * activations[unit];
    }
    double energySlope =
        example.energy().lossSlope(time, Math.min(example.mostEnergyShift(), energy));
    double byTime =
        example.time().lossSlope(time, 0) * example.time().byTime()
            + energySlope * example.energy().byTime()
            + L2_PENALTY * time;
    double byEnergy = 0;
    if (shiftsEnergy) {
      // Past the limit a shift has no effect, so nothing pushes it further up.
      double push = energy < example.mostEnergyShift() ? energySlope : Math.max(0, energySlope);
      byEnergy = example.hasEnergy() ? push * example.energy().byEnergy() : L2_PENALTY * energy;
    }
    for (int unit = 0; unit < units; unit++) {
      double flat = 1 - Math.abs(activations[unit]);
      slopes[unit] = (byTime * toTime[unit] + byEnergy * toEnergy[unit]) * flat * flat;
    }
    for (int input = 0; input < features; input++) {
      add(gradient[input], inputs[input], slopes);
    }
    add(gradient[features], 1, slopes);
    add(gradient[features + 1], byTime, activations);
    add(gradient[features + 2], byEnergy, activations);
  }

  private static void add(double[] sums, double factor, double[] values) {
    for (int unit = 0; unit < sums.length; unit++) {
      sums[unit] += factor * values[unit];
    }
  }

  private void descend(double rate) {
    for (int entry = 0; entry < weights.length; entry++) {
      for (int unit = 0; unit < units; unit++) {
        double slope = gradient[entry][unit];
        gradient[entry][unit] = 0;
        mean[entry][unit] += 0.1 * (slope - mean[entry][unit]);
        square[entry][unit] += 0.01 * (slope * slope - square[entry][unit]);
        double direction = mean[entry][unit] / (Math.sqrt(square[entry][unit]) + 1e-8);
        weights[entry][unit] -= rate * (direction + DECAY * weights[entry][unit]);
      }
    }
  }
}
