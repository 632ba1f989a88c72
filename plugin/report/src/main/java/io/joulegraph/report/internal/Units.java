package io.joulegraph.report.internal;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Totals;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleFunction;

/** Quantities for people: three digits and the prefix that suits them. */
public final class Units {
  private static final List<String> PREFIXES =
      List.of("n", "u", "m", "", "k", "M", "G", "T", "P", "E");
  private static final int PLAIN = PREFIXES.indexOf("");

  public static final int MOST_DIGITS = 5;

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
    return scaled(value, unit, MOST_DIGITS, largestPrefix(unit));
  }

  /** Writes figures with the fewest digits, from those given up, that tell the values apart. */
  public static DoubleFunction<String> apart(List<Double> values, String unit, int fewest) {
    DoubleFunction<String> text = value -> scaled(value, unit, fewest, largestPrefix(unit));
    return fewest >= MOST_DIGITS - 1
            || values.stream().map(text::apply).distinct().count() == values.size()
        ? text
        : apart(values, unit, fewest + 1);
  }

  /** A value with only the digits that its interval supports, then the interval. */
  public static String within(double value, Interval interval, String unit) {
    DoubleFunction<String> text = supportedBy(value, interval, unit);
    return "%s  (%s to %s)"
        .formatted(text.apply(value), text.apply(interval.low()), text.apply(interval.high()));
  }

  /**
   * Writes a value and the ends of its interval with one prefix and to one decimal place: that of
   * the half-width's second digit, but with two to four digits.
   */
  public static DoubleFunction<String> supportedBy(double value, Interval interval, String unit) {
    double half = (interval.high() - interval.low()) / 2;
    if (half <= 0) {
      return each -> scaled(each, unit, 4, largestPrefix(unit));
    }
    int first = (int) Math.floor(Math.log10(Math.max(Math.abs(value), half)));
    int last = Math.max(first - 3, (int) Math.floor(Math.log10(half)) - 1);
    int prefix = Math.max(0, Math.min(largestPrefix(unit), PLAIN + Math.floorDiv(first, 3)));
    return each ->
        new BigDecimal(each)
                .setScale(-last, RoundingMode.HALF_UP)
                .scaleByPowerOfTen(3 * (PLAIN - prefix))
                .toPlainString()
            + " "
            + PREFIXES.get(prefix)
            + unit;
  }

  private static int largestPrefix(String unit) {
    return unit.equals("s") ? PLAIN : PREFIXES.size() - 1;
  }

  public static String staticAndDynamic(Totals totals) {
    double total = totals.energyJoules();
    return "static %s, dynamic %s"
        .formatted(part(totals.staticJoules(), total), part(totals.dynamicJoules(), total));
  }

  public static String meanAndPeak(Totals totals, double peakWatts) {
    double mean = ratio(totals.energyJoules(), totals.seconds());
    return watts(mean) + " mean, " + watts(peakWatts) + " peak";
  }

  /** An energy, and its share of another. */
  public static String part(double joules, double whole) {
    return joules(joules) + " (" + percent(joules, whole) + ")";
  }

  public static String count(long count, String noun) {
    return count + " " + noun + (count == 1 ? "" : "s");
  }

  /** A share as the user would type it: 95%, 99.5%. */
  public static String level(double share) {
    return plain(100 * share) + "%";
  }

  public static String percent(double part, double whole) {
    String text = String.format(Locale.ROOT, "%.1f%%", 100 * ratio(part, whole));
    return text.equals("-0.0%") ? "0.0%" : text;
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
