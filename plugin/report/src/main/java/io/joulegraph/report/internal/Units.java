package io.joulegraph.report.internal;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Totals;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;

/** Quantities for people: three digits and the prefix that suits them. */
public final class Units {
  private static final List<String> PREFIXES =
      List.of("n", "u", "m", "", "k", "M", "G", "T", "P", "E");
  private static final int PLAIN = PREFIXES.indexOf("");

  private Units() {}

  public static String joules(double joules) {
    return scaled(joules, "J", 3, PREFIXES.size() - 1);
  }

  public static String seconds(double seconds) {
    return scaled(seconds, "s", 3, PLAIN);
  }

  public static String watts(double watts) {
    return scaled(watts, "W", 3, PREFIXES.size() - 1);
  }

  public static String bytes(long bytes) {
    return bytes < 1000 ? bytes + " B" : scaled((double) bytes, "B", 3, PREFIXES.size() - 1);
  }

  public static String macs(double macs) {
    return macs < 1000 ? Math.round(macs) + " MACs" : scaled(macs, "MACs", 3, PREFIXES.size() - 1);
  }

  /** Five digits, to tell close neighbours apart. */
  public static String precisely(double value, String unit) {
    return scaled(value, unit, 5, unit.equals("s") ? PLAIN : PREFIXES.size() - 1);
  }

  /** A value with only the digits that its interval supports, then the interval. */
  public static String within(double value, Interval interval, String unit) {
    double half = (interval.high() - interval.low()) / 2;
    // The last digit shown is the second of the half-width.
    int digits =
        half > 0 && value > 0
            ? (int) (Math.floor(Math.log10(value)) - Math.floor(Math.log10(half))) + 2
            : 4;
    int shown = Math.max(2, Math.min(4, digits));
    int largest = unit.equals("s") ? PLAIN : PREFIXES.size() - 1;
    return scaled(value, unit, shown, largest)
        + "  ("
        + scaled(interval.low(), unit, shown, largest)
        + " to "
        + scaled(interval.high(), unit, shown, largest)
        + ")";
  }

  static String staticAndDynamic(Totals totals) {
    return "static "
        + part(totals.staticJoules(), totals)
        + ", dynamic "
        + part(totals.dynamicJoules(), totals);
  }

  private static String part(double joules, Totals totals) {
    return joules(joules) + " (" + percent(joules, totals.energyJoules()) + ")";
  }

  public static String percent(double part, double whole) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * ratio(part, whole));
  }

  /** A setting as the user would type it: 1830, 0.95, 99.5. */
  public static String plain(double value) {
    return new BigDecimal(value).round(new MathContext(6)).stripTrailingZeros().toPlainString();
  }

  /** Zero where there is no whole to take a part of. */
  public static double ratio(double part, double whole) {
    return whole == 0 ? 0 : part / whole;
  }

  private static String scaled(double value, String unit, int digits, int largestPrefix) {
    if (value == 0) {
      return "0 " + unit;
    }
    BigDecimal rounded = new BigDecimal(value).round(new MathContext(digits));
    int exponent = rounded.precision() - rounded.scale() - 1;
    int prefix = Math.max(0, Math.min(largestPrefix, PLAIN + Math.floorDiv(exponent, 3)));
    int shift = 3 * (prefix - PLAIN);
    BigDecimal number =
        rounded
            .movePointLeft(shift)
            .setScale(Math.max(0, digits - 1 - exponent + shift), RoundingMode.HALF_EVEN);
    return number.toPlainString() + " " + PREFIXES.get(prefix) + unit;
  }
}
