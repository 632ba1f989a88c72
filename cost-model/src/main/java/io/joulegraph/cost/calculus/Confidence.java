package io.joulegraph.cost.calculus;

import io.joulegraph.cost.BadInputException;
import org.hipparchus.special.Erf;

/**
 * How sure an interval is.
 *
 * @param level the share of outcomes that the interval covers, such as 0.95
 * @param distributionFree whether to use Chebyshev's inequality in place of the Gaussian shape
 */
public record Confidence(double level, boolean distributionFree) {
  /** 95%, Gaussian. */
  public static final Confidence DEFAULT = gaussian(0.95);

  public Confidence {
    if (!(level > 0 && level < 1)) {
      throw new BadInputException(
          "confidence must lie between 0 and 1, such as 0.95, but is " + level);
    }
  }

  public static Confidence gaussian(double level) {
    return new Confidence(level, false);
  }

  public static Confidence chebyshev(double level) {
    return new Confidence(level, true);
  }

  /** The half-width of a two-sided interval, in standard deviations. */
  public double multiplier() {
    return distributionFree ? 1 / Math.sqrt(1 - level) : Math.sqrt(2) * Erf.erfInv(level);
  }
}
