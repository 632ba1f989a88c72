package io.joulegraph.cost.calibration.internal.fit;

import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.ShapeCorrection;
import io.joulegraph.cost.pricing.internal.kernel.WorkloadDemand;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;

/**
 * Rows whose errors are correlated: the kernels of one class, or the runs of one model. However
 * many there are, they weigh no more than a fixed number of independent rows, so that one large
 * table cannot outweigh the rest or the priors.
 */
final class ResidualGroup {
  /** Each row has these residuals: time, energy and clock. */
  static final int RESIDUALS = 3;

  private static final int MOST_ROWS = 400;
  private static final double INDEPENDENT_KERNELS = 60;
  private static final double INDEPENDENT_READINGS = 15;
  private static final double INDEPENDENT_RUNS = 25;
  private static final double KERNEL_SCATTER = 0.08;
  private static final double RUN_SCATTER = 0.03;
  private static final double HOST_SCATTER = 0.1;

  private final List<FitRow> rows;
  private final List<List<ShapeCorrection.LogFactors>> corrections;
  private final double weight;
  private final boolean readingsDisagree;

  private ResidualGroup(GpuModel gpu, List<FitRow> all) {
    List<FitRow> shuffled = new ArrayList<>(all);
    Collections.shuffle(shuffled, new Random(1));
    rows = List.copyOf(shuffled.subList(0, Math.min(MOST_ROWS, all.size())));
    corrections =
        rows.stream().map(row -> WorkloadDemand.corrections(gpu, row.workload())).toList();
    double independent = rows.get(0).isKernel() ? INDEPENDENT_KERNELS : INDEPENDENT_RUNS;
    weight = Math.sqrt(Math.min(1, independent / rows.size()));
    readingsDisagree = rows.get(0).isKernel() && powerScatter(gpu) > KERNEL_SCATTER;
  }

  /**
   * How far four readings in five lie from the median, against the model. An offset that all share
   * is no scatter.
   */
  private double powerScatter(GpuModel gpu) {
    double[] errors =
        rows.stream()
            .filter(row -> row.joules().isPresent())
            .mapToDouble(
                row -> {
                  WorkloadDemand.Totals predicted = row.predict(gpu);
                  return row.energyError(predicted) - row.timeError(predicted);
                })
            .sorted()
            .toArray();
    return Arrays.stream(errors)
        .map(error -> Math.abs(error - errors[errors.length / 2]))
        .sorted()
        .skip(errors.length * 4L / 5)
        .findFirst()
        .orElse(0);
  }

  static List<ResidualGroup> of(GpuModel gpu, List<FitRow> rows) {
    Map<String, List<FitRow>> groups = new TreeMap<>();
    for (FitRow row : rows) {
      String key =
          row.isKernel()
              ? "kernel " + row.kernelClass(gpu) + row.joules().isPresent()
              : "run " + row.label();
      groups.computeIfAbsent(key, unused -> new ArrayList<>()).add(row);
    }
    return groups.values().stream().map(members -> new ResidualGroup(gpu, members)).toList();
  }

  List<FitRow> rows() {
    return rows;
  }

  double[] residuals(GpuModel gpu) {
    double[] residuals = new double[RESIDUALS * rows.size()];
    for (int index = 0; index < rows.size(); index++) {
      FitRow row = rows.get(index);
      WorkloadDemand demands = row.demand(gpu, corrections.get(index));
      WorkloadDemand.Totals predicted = demands.solve(row.settings());
      double time = row.timeError(predicted);
      double scatter = row.isKernel() ? KERNEL_SCATTER : RUN_SCATTER;
      // Host time varies more from run to run than GPU time, so it weighs less.
      double hostBound = Math.min(1, demands.hostSeconds() / row.seconds());
      double timeScatter = scatter + (HOST_SCATTER - RUN_SCATTER) * StrictMath.pow(hostBound, 4);
      residuals[RESIDUALS * index] = robust(time / timeScatter);
      if (row.joules().isPresent()) {
        double error = energyError(row, predicted, time) / scatter;
        residuals[RESIDUALS * index + 1] = readingsDisagree ? redescending(error) : robust(error);
      }
      if (row.meanClockMhz().isPresent()) {
        double ratio = predicted.clocked().clockMhz() / row.meanClockMhz().getAsDouble();
        residuals[RESIDUALS * index + 2] = robust(StrictMath.log(ratio) / scatter);
      }
    }
    return residuals;
  }

  /** The error in energy that an error in time does not explain. */
  private static double energyError(FitRow row, WorkloadDemand.Totals predicted, double timeError) {
    if (row.isKernel()) {
      return row.energyError(predicted) - timeError;
    }
    double joules = predicted.dynamicJoules() + predicted.clocked().staticWatts() * row.seconds();
    return StrictMath.log(joules / row.joules().orElseThrow());
  }

  /**
   * A benchmark's power is often far off: the meter lags, and zero-filled operands switch few bits.
   * Where readings disagree they weigh less, and the loss flattens out far from the model.
   */
  private double redescending(double residual) {
    double power = Math.sqrt(Math.min(1, INDEPENDENT_READINGS / rows.size()));
    return power * residual / Math.sqrt(1 + residual * residual / 2);
  }

  /**
   * The pseudo-Huber loss: its square grows linearly far from zero, so an outlier cannot steer the
   * fit.
   */
  private double robust(double residual) {
    return weight * residual * Math.sqrt(2 / (1 + Math.sqrt(1 + residual * residual)));
  }
}
