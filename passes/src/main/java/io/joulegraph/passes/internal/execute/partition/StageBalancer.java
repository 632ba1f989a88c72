package io.joulegraph.passes.internal.execute.partition;

import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.Arrays;
import java.util.List;

/** Deals layers out to chunks so that the slowest is quickest, and then the rest are even. */
final class StageBalancer {
  /** Sums that differ by rounding alone are equal. */
  private static final double ROUNDING = 1 + 1e-9;

  /** The search takes time in the square of the layers. */
  private static final int MOST_LAYERS = 20_000;

  private final List<double[]> elapsed;
  private final int layers;
  private final int[][] starts;

  private StageBalancer(List<double[]> elapsed) {
    this.elapsed = elapsed;
    layers = elapsed.get(0).length - 1;
    starts = new int[elapsed.size()][layers + 1];
  }

  /**
   * The number of layers in each chunk, at least one.
   *
   * @param elapsed for each chunk, the time that its GPU takes for the first n layers, from n = 0
   */
  static List<Integer> layers(List<double[]> elapsed) {
    StageBalancer balance = new StageBalancer(elapsed);
    if (balance.layers > MOST_LAYERS) {
      throw new ImpossiblePlan(
          PlanKey.PIPELINE_PARALLEL_SIZE,
          "the model has %s layers, and at most %s are balanced over stages. Give stage_layers."
              .formatted(balance.layers, MOST_LAYERS));
    }
    double slowest = balance.least(Double.POSITIVE_INFINITY, true);
    balance.least(slowest * ROUNDING, false);
    Integer[] counts = new Integer[elapsed.size()];
    int end = balance.layers;
    for (int chunk = counts.length - 1; chunk >= 0; chunk--) {
      counts[chunk] = end - balance.starts[chunk][end];
      end -= counts[chunk];
    }
    return List.of(counts);
  }

  /** The least maximum, or the least sum of squares, with no chunk over the limit. */
  private double least(double limit, boolean maximum) {
    double[] best = new double[layers + 1];
    Arrays.fill(best, 1, best.length, Double.POSITIVE_INFINITY);
    for (int chunk = 0; chunk < starts.length; chunk++) {
      double[] time = elapsed.get(chunk);
      double[] next = new double[layers + 1];
      Arrays.fill(next, Double.POSITIVE_INFINITY);
      for (int end = 1; end <= layers; end++) {
        for (int start = chunk == 0 ? 0 : end - 1; start >= chunk; start--) {
          double seconds = time[end] - time[start];
          if (seconds > (maximum ? next[end] : limit)) {
            break;
          }
          double cost = maximum ? Math.max(best[start], seconds) : best[start] + seconds * seconds;
          // Among equals the later chunk takes more, since earlier stages hold more micro-batches.
          if (cost <= next[end] * (maximum ? 1 : ROUNDING)) {
            next[end] = cost;
            starts[chunk][end] = start;
          }
        }
      }
      best = next;
    }
    return best[layers];
  }
}
