package io.joulegraph.cost.calibration.internal.fit;

import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameters;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.ArrayRealVector;
import org.hipparchus.linear.CholeskyDecomposition;
import org.hipparchus.linear.DecompositionSolver;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.linear.RealVector;

/**
 * The most probable parameters, with the base GPU's values as priors: damped Gauss–Newton steps on
 * the normal equations. Coordinates are in prior deviations from the prior's centre. The equations
 * are summed group by group, since each group depends on few parameters and can then be left out
 * cheaply.
 */
final class ParameterFit {
  // Even a parameter that is well known for the product differs between two boards.
  private static final double LEAST_SPREAD = 0.06;
  private static final double LEAST_SHARE_SPREAD = 0.15;
  private static final double LEAST_MACHINE_SPREAD = 0.3;
  // A parameter is fitted if the rows' Fisher information on it is at least this share of the
  // prior's.
  private static final double LEAST_INFORMATION = 0.2;
  private static final double STEP = 1e-3;
  private static final int MOST_STEPS = 25;
  private static final double SETTLED = 0.05;

  private final GpuModel base;
  private final List<ResidualGroup> groups;
  private final List<GpuParameter> free = new ArrayList<>();
  private final List<Set<GpuParameter>> dependsOn = new ArrayList<>();
  private RealVector point;
  private List<NormalEquations> normals = List.of();

  /** JᵀJ and Jᵀr. */
  private record NormalEquations(RealMatrix curvature, RealVector slope) {
    NormalEquations plus(NormalEquations other) {
      return new NormalEquations(curvature.add(other.curvature), slope.add(other.slope));
    }

    DecompositionSolver solver(double damping) {
      RealMatrix damped = curvature.copy();
      for (int index = 0; index < slope.getDimension(); index++) {
        damped.multiplyEntry(index, index, 1 + damping);
      }
      return new CholeskyDecomposition(damped, 1e-6, 1e-12).getSolver();
    }
  }

  /** The search starts from {@code start}; the priors are always the base's. */
  ParameterFit(GpuModel base, List<FitRow> rows, GpuParameters start) {
    this.base = base;
    this.groups = ResidualGroup.of(base, rows);
    chooseParameters();
    point =
        new ArrayRealVector(free.stream().mapToDouble(each -> coordinate(each, start)).toArray());
    if (!free.isEmpty()) {
      descend();
    }
  }

  /** The fitted GPU, with the spreads that remain. */
  GpuModel gpu(String origin) {
    if (free.isEmpty()) {
      return base;
    }
    RealMatrix covariance = sumWithout(-1).solver(0).getInverse();
    GpuParameters parameters = at(point).parameters();
    for (int index = 0; index < free.size(); index++) {
      GpuParameter parameter = free.get(index);
      double spread = spread(parameter) * Math.sqrt(covariance.getEntry(index, index));
      parameters =
          parameters.with(
              parameter, new GpuParameters.Entry(parameters.get(parameter), spread, origin));
    }
    return base.with(parameters);
  }

  /** Each run of several kernels, with the GPU that one step gives when its model is left out. */
  List<HeldOutRow> heldOutRuns() {
    List<HeldOutRow> heldOut = new ArrayList<>();
    for (int index = 0; index < groups.size(); index++) {
      List<FitRow> rows = groups.get(index).rows();
      if (!rows.get(0).isKernel()) {
        GpuModel without = base;
        if (!free.isEmpty()) {
          NormalEquations rest = sumWithout(index);
          without = at(point.subtract(rest.solver(0).solve(rest.slope())));
        }
        for (FitRow row : rows) {
          heldOut.add(new HeldOutRow(row, without));
        }
      }
    }
    return heldOut;
  }

  /**
   * Durations alone must not move an energy parameter, though it affects them through the power
   * limit.
   */
  private void chooseParameters() {
    List<double[]> before = groups.stream().map(group -> group.residuals(base)).toList();
    groups.forEach(group -> dependsOn.add(EnumSet.noneOf(GpuParameter.class)));
    for (GpuParameter parameter : GpuParameter.values()) {
      GpuModel moved = base.with(moved(base.parameters(), parameter, 0.5));
      double information = 0;
      for (int index = 0; index < groups.size(); index++) {
        double[] after = groups.get(index).residuals(moved);
        for (int at = 0; at < after.length; at++) {
          double slope = (after[at] - before.get(index)[at]) / 0.5;
          if (slope != 0) {
            dependsOn.get(index).add(parameter);
          }
          if (!parameter.isEnergy()
              || groups.get(index).rows().get(at / ResidualGroup.RESIDUALS).joules().isPresent()) {
            information += slope * slope;
          }
        }
      }
      boolean known = parameter == GpuParameter.READY_SCALE && base.readyWatts().measured();
      if (information > LEAST_INFORMATION && !known) {
        free.add(parameter);
      }
    }
  }

  private void descend() {
    double cost = cost(point);
    double damping = 0.01;
    for (int step = 0; step < MOST_STEPS; step++) {
      linearise();
      NormalEquations all = sumWithout(-1);
      double gain = 0;
      while (gain <= 0 && damping < 1e3) {
        RealVector next = point.subtract(all.solver(damping).solve(all.slope()));
        gain = cost - cost(next);
        if (gain > 0) {
          point = next;
          cost -= gain;
          damping /= 5;
        } else {
          gain = 0;
          damping = Math.max(1e-3, damping * 5);
        }
      }
      if (gain < SETTLED) {
        return;
      }
    }
  }

  private double cost(RealVector candidate) {
    GpuModel gpu = at(candidate);
    double cost = candidate.dotProduct(candidate);
    for (ResidualGroup group : groups) {
      double[] residuals = group.residuals(gpu);
      cost += dot(residuals, residuals);
    }
    return cost;
  }

  private void linearise() {
    GpuModel gpu = at(point);
    int size = free.size();
    normals = new ArrayList<>();
    for (int index = 0; index < groups.size(); index++) {
      ResidualGroup group = groups.get(index);
      double[] residuals = group.residuals(gpu);
      double[][] columns = new double[size][0];
      double[][] curvature = new double[size][size];
      double[] slope = new double[size];
      for (int column = 0; column < size; column++) {
        if (dependsOn.get(index).contains(free.get(column))) {
          double[] moved =
              group.residuals(gpu.with(moved(gpu.parameters(), free.get(column), STEP)));
          Arrays.setAll(moved, at -> (moved[at] - residuals[at]) / STEP);
          columns[column] = moved;
          slope[column] = dot(moved, residuals);
          for (int other = 0; other <= column; other++) {
            curvature[column][other] = dot(columns[other], moved);
            curvature[other][column] = curvature[column][other];
          }
        }
      }
      normals.add(
          new NormalEquations(new Array2DRowRealMatrix(curvature), new ArrayRealVector(slope)));
    }
  }

  /** The priors and every group but one. */
  private NormalEquations sumWithout(int leftOut) {
    NormalEquations sum =
        new NormalEquations(MatrixUtils.createRealIdentityMatrix(free.size()), point);
    for (int index = 0; index < normals.size(); index++) {
      if (index != leftOut) {
        sum = sum.plus(normals.get(index));
      }
    }
    return sum;
  }

  private double coordinate(GpuParameter parameter, GpuParameters values) {
    double prior = parameter.unbounded(base.parameters().get(parameter));
    return (parameter.unbounded(values.get(parameter)) - prior) / spread(parameter);
  }

  private GpuModel at(RealVector coordinates) {
    GpuParameters parameters = base.parameters();
    for (int index = 0; index < free.size(); index++) {
      parameters = moved(parameters, free.get(index), coordinates.getEntry(index));
    }
    return base.with(parameters);
  }

  private GpuParameters moved(GpuParameters parameters, GpuParameter parameter, double deviations) {
    GpuParameters.Entry old = parameters.entry(parameter);
    double value =
        parameter.bounded(parameter.unbounded(old.value()) + deviations * spread(parameter));
    return parameters.with(parameter, new GpuParameters.Entry(value, old.spread(), old.origin()));
  }

  private double spread(GpuParameter parameter) {
    double least =
        switch (parameter.kind()) {
          case SHARE -> LEAST_SHARE_SPREAD;
          case MACHINE -> LEAST_MACHINE_SPREAD;
          case OWN -> 0;
          default -> LEAST_SPREAD;
        };
    return Math.max(least, base.parameters().entry(parameter).spread());
  }

  /** The first may be empty, for a column of zeros. */
  private static double dot(double[] first, double[] second) {
    double sum = 0;
    for (int index = 0; index < first.length; index++) {
      sum += first[index] * second[index];
    }
    return sum;
  }
}
