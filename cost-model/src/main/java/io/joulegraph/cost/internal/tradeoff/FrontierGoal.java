package io.joulegraph.cost.internal.tradeoff;

import io.joulegraph.cost.frontier.internal.Pareto;

/**
 * What a search is asked for.
 *
 * @param points how many points a frontier that is not exact should have
 * @param maxSeconds a deadline that deserves a point of its own; it may be infinite
 * @param maxJoules the same for a budget
 * @param thorough whether points that are far from the bound get more beams, and all are annealed
 */
public record FrontierGoal(int points, double maxSeconds, double maxJoules, boolean thorough) {
  public static final int DEFAULT_POINTS = 120;
  public static final FrontierGoal DEFAULT =
      new FrontierGoal(DEFAULT_POINTS, Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY);

  public FrontierGoal(int points, double maxSeconds, double maxJoules) {
    this(points, maxSeconds, maxJoules, false);
  }

  public boolean hasLimit() {
    return Double.isFinite(maxSeconds) || Double.isFinite(maxJoules);
  }

  /** Whether both limits are met, up to rounding. */
  public boolean admits(double seconds, double joules) {
    double margin = 1 + 2 * Pareto.ROUNDING;
    return seconds <= maxSeconds * margin && joules <= maxJoules * margin;
  }
}
