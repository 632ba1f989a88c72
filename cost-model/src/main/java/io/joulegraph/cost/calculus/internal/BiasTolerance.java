package io.joulegraph.cost.calculus.internal;

/**
 * Sums of elements' standard deviations, from which the bias bound follows. An element pays one for
 * its entry context and one more if it has co-runners; multipliers never compound.
 *
 * @param all over every element
 * @param coRunning over those that run beside something
 * @param atStart over those that start with the term, which pay nothing at the null context
 */
public record BiasTolerance(double all, double coRunning, double atStart) {
  public static final BiasTolerance NONE = new BiasTolerance(0, 0, 0);

  static BiasTolerance of(double deviation) {
    return new BiasTolerance(deviation, 0, deviation);
  }

  public BiasTolerance plus(double weight, BiasTolerance other) {
    return new BiasTolerance(
        all + weight * other.all,
        coRunning + weight * other.coRunning,
        atStart + weight * other.atStart);
  }

  public BiasTolerance withCoRunners() {
    return new BiasTolerance(all, all, atStart);
  }

  /** For elements that start after something else has run. */
  public BiasTolerance later() {
    return new BiasTolerance(all, coRunning, 0);
  }

  /** That of an idle element, whose variance comes from the times that set its gap. */
  public static BiasTolerance ofGap(double watts, double gapVariance) {
    double deviation = watts * Math.sqrt(Math.max(0, gapVariance));
    return new BiasTolerance(deviation, deviation, 0);
  }

  /** A running sum over the parts of a sequence. */
  static final class Sum {
    private double all;
    private double coRunning;
    private double atStart;

    void add(double count, BiasTolerance part, boolean opens) {
      all += count * part.all;
      coRunning += count * part.coRunning;
      atStart += opens ? part.atStart : 0;
    }

    BiasTolerance total() {
      return new BiasTolerance(all, coRunning, atStart);
    }
  }
}
