package io.joulegraph.cost.internal.fit;

import io.joulegraph.cost.internal.gpu.Correction;
import io.joulegraph.cost.internal.gpu.GpuModel;
import io.joulegraph.cost.internal.kernel.Pass;
import io.joulegraph.cost.internal.kernel.ShapeFeatures;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/**
 * Trains one {@link Correction} with Adam. Under a power limit a shift in energy moves time too, so
 * each round first finds how every row's errors answer to its two shifts.
 */
final class CorrectionFit {
  private static final int UNITS = 32;
  private static final int BATCH = 32;
  private static final int ROUNDS = 3;
  private static final int MOST_VISITS = 400_000;
  private static final int MOST_EPOCHS = 300;
  private static final double RATE = 0.012;
  // The loss is the absolute error, rounded off within this distance of zero.
  private static final double ROUNDING = 0.03;
  // Both shifts are pulled to zero, that of energy hard where no energy was measured.
  private static final double PULL = 0.15;
  private static final double UNMEASURED_PULL = 3;
  private static final double DECAY = 0.01;
  private static final double STEP = 0.05;

  private final GpuModel gpu;
  private final int features;
  private final double[] lowest;
  private final double[] highest;
  private final double[][] units;
  private final double[][] mean;
  private final double[][] square;
  private final boolean shiftsEnergy;
  private final Random random = new Random(1);

  /** Near the present shifts, each error is {@code [0] + [1]·time shift + [2]·energy shift}. */
  private record Example(double[] inputs, double[] time, double[] energy, boolean hasEnergy) {}

  CorrectionFit(GpuModel gpu, Correction.Family family, List<Observation> rows) {
    this.gpu = gpu;
    features = family.features();
    lowest = new double[features];
    highest = new double[features];
    Arrays.fill(lowest, Double.POSITIVE_INFINITY);
    Arrays.fill(highest, Double.NEGATIVE_INFINITY);
    for (Observation row : rows) {
      double[] values = ShapeFeatures.of(gpu.datasheet(), row.element());
      Arrays.setAll(lowest, index -> Math.min(lowest[index], values[index]));
      Arrays.setAll(highest, index -> Math.max(highest[index], values[index]));
    }
    shiftsEnergy =
        rows.stream().filter(row -> row.joules().isPresent()).count() >= GpuFit.ROWS_FOR_CORRECTION;
    units = new double[UNITS][features + Correction.UNIT_EXTRAS];
    mean = new double[UNITS][features + Correction.UNIT_EXTRAS];
    square = new double[UNITS][features + Correction.UNIT_EXTRAS];
    for (double[] unit : units) {
      Arrays.setAll(unit, index -> index <= features ? 0.6 * random.nextGaussian() : 0);
    }
  }

  Correction correction(String origin) {
    return new Correction(lowest, highest, units, origin);
  }

  void train(List<Observation> rows) {
    for (int round = 0; round < ROUNDS; round++) {
      round(rows, RATE * (ROUNDS - round) / ROUNDS);
    }
  }

  /** Carries on gently, as with rows that were held out until now. */
  void refine(List<Observation> rows) {
    round(rows, RATE / ROUNDS);
  }

  private void round(List<Observation> rows, double rate) {
    Correction present = correction("");
    List<Example> examples = rows.stream().map(row -> example(row, present)).toList();
    int steps = (int) Math.min(MOST_VISITS, (long) MOST_EPOCHS * rows.size()) / BATCH;
    double[][] gradient = new double[UNITS][features + Correction.UNIT_EXTRAS];
    double[] sums = new double[UNITS];
    for (int step = 0; step < steps; step++) {
      for (int visit = 0; visit < BATCH; visit++) {
        accumulate(examples.get(random.nextInt(examples.size())), sums, gradient);
      }
      double warm = Math.min(1, (step + 1) / 100.0);
      descend(gradient, rate * warm * (1 - (double) step / steps));
    }
  }

  private Example example(Observation row, Correction present) {
    double[] values = ShapeFeatures.of(gpu.datasheet(), row.element());
    Correction.Shift shift = present.at(values);
    Pass.Totals here = predict(row, shift.time(), shift.energy());
    Pass.Totals slower = predict(row, shift.time() + STEP, shift.energy());
    Pass.Totals dearer = shiftsEnergy ? predict(row, shift.time(), shift.energy() + STEP) : here;
    return new Example(
        Correction.scaled(values, lowest, highest),
        plane(shift, row.timeError(here), row.timeError(slower), row.timeError(dearer)),
        plane(shift, row.energyError(here), row.energyError(slower), row.energyError(dearer)),
        row.joules().isPresent());
  }

  private Pass.Totals predict(Observation row, double time, double energy) {
    return row.pass(gpu, List.of(new Correction.Shift(time, energy))).solve(row.setting());
  }

  private static double[] plane(Correction.Shift at, double here, double slower, double dearer) {
    double byTime = (slower - here) / STEP;
    double byEnergy = (dearer - here) / STEP;
    return new double[] {here - byTime * at.time() - byEnergy * at.energy(), byTime, byEnergy};
  }

  private void accumulate(Example example, double[] sums, double[][] gradient) {
    double[] inputs = example.inputs();
    double time = 0;
    double energy = 0;
    for (int index = 0; index < UNITS; index++) {
      double[] unit = units[index];
      double sum = unit[features];
      for (int input = 0; input < features; input++) {
        sum += unit[input] * inputs[input];
      }
      sums[index] = sum / (1 + Math.abs(sum));
      time += unit[features + 1] * sums[index];
      energy += unit[features + 2] * sums[index];
    }
    double timeSign = sign(example.time(), time, energy);
    double energySign = sign(example.energy(), time, energy);
    double byTime = timeSign * example.time()[1] + energySign * example.energy()[1] + PULL * time;
    double byEnergy =
        shiftsEnergy
            ? timeSign * example.time()[2]
                + energySign * example.energy()[2]
                + (example.hasEnergy() ? PULL : UNMEASURED_PULL) * energy
            : 0;
    for (int index = 0; index < UNITS; index++) {
      double[] unit = units[index];
      double[] into = gradient[index];
      double flat = 1 - Math.abs(sums[index]);
      double bySum = (byTime * unit[features + 1] + byEnergy * unit[features + 2]) * flat * flat;
      for (int input = 0; input < features; input++) {
        into[input] += bySum * inputs[input];
      }
      into[features] += bySum;
      into[features + 1] += byTime * sums[index];
      into[features + 2] += byEnergy * sums[index];
    }
  }

  private static double sign(double[] plane, double time, double energy) {
    double error = plane[0] + plane[1] * time + plane[2] * energy;
    return error / Math.sqrt(error * error + ROUNDING * ROUNDING);
  }

  private void descend(double[][] gradient, double rate) {
    for (int index = 0; index < UNITS; index++) {
      for (int at = 0; at < gradient[index].length; at++) {
        double slope = gradient[index][at];
        gradient[index][at] = 0;
        mean[index][at] += 0.1 * (slope - mean[index][at]);
        square[index][at] += 0.01 * (slope * slope - square[index][at]);
        double direction = mean[index][at] / (Math.sqrt(square[index][at]) + 1e-8);
        units[index][at] -= rate * (direction + DECAY * units[index][at]);
      }
    }
  }
}
