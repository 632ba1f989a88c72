package io.joulegraph.calibration;

import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;

/** One figure of the accuracy report, as a fraction, with the range that it must lie in. */
record Score(String measure, int count, double value, double least, double most) {

  /** A figure that is reported and has no target. */
  static Score shown(String measure, int count, double value) {
    return new Score(measure, count, value, 0, Double.POSITIVE_INFINITY);
  }

  static <T> Score mean(String measure, List<T> rows, ToDoubleFunction<T> error) {
    return shown(measure, rows.size(), rows.stream().mapToDouble(error).average().orElseThrow());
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

  Score atMost(double newMost) {
    return within(0, newMost);
  }

  boolean met() {
    return value >= least && value <= most;
  }

  /** A row of a Markdown table. */
  String row() {
    String result = String.format(Locale.ROOT, "%,d | %.1f%%", count, 100 * value);
    return "| " + measure + " | " + result + " | " + target() + (met() ? " |" : " **missed** |");
  }

  private String target() {
    if (Double.isInfinite(most)) {
      return least == 0 ? "" : "≥ " + Math.round(100 * least) + "%";
    }
    return (least == 0 ? "≤ " : Math.round(100 * least) + "–") + Math.round(100 * most) + "%";
  }
}
