package io.joulegraph.calibration;

import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;

/** One figure of the accuracy report, as a fraction, with the range that it must lie in. */
record Score(String measure, int count, double value, double least, double most) {
  static Score atMost(String measure, int count, double value, double most) {
    return new Score(measure, count, value, 0, most);
  }

  /** A figure that is reported and has no target. */
  static Score shown(String measure, int count, double value) {
    return atMost(measure, count, value, Double.POSITIVE_INFINITY);
  }

  static <T> Score mean(String measure, List<T> rows, ToDoubleFunction<T> error, double most) {
    return atMost(
        measure, rows.size(), rows.stream().mapToDouble(error).average().orElseThrow(), most);
  }

  static <T> Score mean(String measure, List<T> rows, ToDoubleFunction<T> error) {
    return mean(measure, rows, error, Double.POSITIVE_INFINITY);
  }

  static <T> Score share(String measure, List<T> rows, Predicate<T> holds) {
    return mean(measure, rows, row -> holds.test(row) ? 1 : 0);
  }

  static <T> Score median(String measure, List<T> rows, ToDoubleFunction<T> value) {
    double[] sorted = rows.stream().mapToDouble(value).sorted().toArray();
    return shown(measure, sorted.length, sorted[sorted.length / 2]);
  }

  Score within(double newLeast, double newMost) {
    return new Score(measure, count, value, newLeast, newMost);
  }

  boolean met() {
    return value >= least && value <= most;
  }

  /** A row of a Markdown table. */
  String row() {
    String target;
    if (Double.isInfinite(most)) {
      target = least == 0 ? "" : String.format(Locale.ROOT, "≥ %.0f%%", 100 * least);
    } else {
      target =
          least == 0
              ? String.format(Locale.ROOT, "≤ %.0f%%", 100 * most)
              : String.format(Locale.ROOT, "%.0f–%.0f%%", 100 * least, 100 * most);
    }
    return String.format(
        Locale.ROOT,
        "| %s | %,d | %.1f%% | %s%s |",
        measure,
        count,
        100 * value,
        target,
        met() ? "" : " **missed**");
  }
}
