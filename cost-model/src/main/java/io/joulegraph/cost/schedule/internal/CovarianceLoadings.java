package io.joulegraph.cost.schedule.internal;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.schedule.Covariance;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.EigenDecompositionSymmetric;

/** Stated covariances, rewritten as loadings on independent standard normals. */
final class CovarianceLoadings {
  private static final double ROUNDING = 1e-9;
  private static final int MOST_TASKS = 1000;

  /** For each task whose duration is correlated, the seconds that each normal moves it by. */
  final Map<Integer, double[]> timeLoadings;

  /** What the covariances of dynamic energy add to the variance of the total, in J². */
  final double dynamicVariance;

  private final TaskTimes timing;
  private final ScheduleSpec spec;

  CovarianceLoadings(TaskTimes timing) {
    this.timing = timing;
    spec = timing.dag.spec;
    Set<List<Integer>> pairs = new HashSet<>();
    for (Covariance each : spec.covariances()) {
      int first = number(each, each.first());
      int second = number(each, each.second());
      if (first == second
          || !pairs.add(List.of(Math.min(first, second), Math.max(first, second)))) {
        throw spec.error(
            each, "a covariance needs two different tasks, and each pair may be given once.");
      }
    }
    timeLoadings = loadings(Covariance::time, task -> timing.cost[task].noise().timeVariance());
    loadings(Covariance::dynamic, task -> timing.cost[task].noise().unexplainedVariance());
    dynamicVariance = 2 * spec.covariances().stream().mapToDouble(Covariance::dynamic).sum();
  }

  private int number(Covariance covariance, String name) {
    int task =
        timing.dag.find(timing.dag.numbers, name, covariance, "a covariance names unknown task");
    if (timing.device(task).replicas() > 1) {
      throw spec.error(
          covariance,
          "task "
              + timing.name(task)
              + " runs on replicas, whose noise is independent. List them as separate devices to state a covariance.");
    }
    return task;
  }

  private Map<Integer, double[]> loadings(
      ToDoubleFunction<Covariance> component, ToDoubleFunction<Integer> variance) {
    List<Covariance> used =
        spec.covariances().stream().filter(each -> component.applyAsDouble(each) != 0).toList();
    if (used.isEmpty()) {
      return Map.of();
    }
    Map<Integer, Integer> rows = new LinkedHashMap<>();
    for (Covariance each : used) {
      rows.putIfAbsent(number(each, each.first()), rows.size());
      rows.putIfAbsent(number(each, each.second()), rows.size());
      if (rows.size() > MOST_TASKS) {
        throw spec.error(
            each,
            "covariances may tie at most " + MOST_TASKS + " tasks. Measure coupled tasks as one.");
      }
    }
    double[][] correlations = new double[rows.size()][rows.size()];
    rows.values().forEach(row -> correlations[row][row] = 1);
    for (Covariance each : used) {
      int first = number(each, each.first());
      int second = number(each, each.second());
      double correlation =
          component.applyAsDouble(each)
              / Math.sqrt(variance.applyAsDouble(first) * variance.applyAsDouble(second));
      if (Math.abs(correlation) > 1 + ROUNDING) {
        throw spec.error(
            each,
            "the covariance of %s and %s exceeds the product of their standard deviations. Check its unit, which is squared."
                .formatted(timing.name(first), timing.name(second)));
      }
      int row = requireNonNull(rows.get(first));
      int column = requireNonNull(rows.get(second));
      correlations[row][column] = correlation;
      correlations[column][row] = correlation;
    }
    double[][] root = squareRoot(correlations, used.get(0));
    Map<Integer, double[]> loadings = new HashMap<>();
    rows.forEach(
        (task, row) -> {
          double deviation = Math.sqrt(variance.applyAsDouble(task));
          loadings.put(task, Arrays.stream(root[row]).map(value -> value * deviation).toArray());
        });
    return loadings;
  }

  private double[][] squareRoot(double[][] correlations, Covariance blamed) {
    EigenDecompositionSymmetric eigen =
        new EigenDecompositionSymmetric(new Array2DRowRealMatrix(correlations, false));
    double[][] root = eigen.getV().getData();
    for (int column = 0; column < root.length; column++) {
      double value = eigen.getEigenvalue(column);
      if (value < -ROUNDING * root.length) {
        throw spec.error(
            blamed,
            "the covariances cannot all hold at once. A pair that is left out counts as zero; state it too, or lower the others.");
      }
      for (double[] row : root) {
        row[column] *= Math.sqrt(Math.max(0, value));
      }
    }
    return root;
  }
}
