package io.joulegraph.cost.context.internal;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.context.Characterisation.Point;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Situation;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;

/** Finds a situation in the sets that a signature was characterised over. */
public final class SituationLookup {
  private static final String OVERLAP = "overlap";
  private static final double SAME_OVERLAP = 0.05;
  private static final double SAME_CELSIUS = 2;
  private static final double SAME_SHARE = 0.02;

  private SituationLookup() {}

  public static Optional<Point> find(List<Point> points, Situation situation) {
    // The most specific point wins: most co-runners first, then the longest prefix.
    List<Point> candidates =
        points.stream()
            .filter(point -> sameNeighbours(point.situation(), situation))
            .sorted(
                Comparator.comparingInt((Point point) -> -point.situation().beside().size())
                    .thenComparingInt(point -> -point.situation().after().size())
                    .thenComparingInt(point -> -point.situation().entry().variables().size()))
            .toList();
    for (Point point : candidates) {
      List<Point> alike = candidates.stream().filter(other -> alike(point, other)).toList();
      Optional<Point> found = interpolate(alike, coordinates(point.situation(), situation));
      if (found.isPresent()) {
        return found;
      }
    }
    return Optional.empty();
  }

  static List<String> coRunners(Situation situation) {
    return situation.beside().stream().map(Situation.Company::type).distinct().sorted().toList();
  }

  /** Where {@code situation} lies on the axes that {@code measured} states. Unknown is NaN. */
  private static Map<String, Double> coordinates(Situation measured, Situation situation) {
    Map<String, Double> values = new TreeMap<>();
    for (String axis : measured.entry().variables().keySet()) {
      values.put(axis, situation.entry().get(axis, Double.NaN));
    }
    coRunners(measured).stream()
        .mapToDouble(situation::overlap)
        .average()
        .ifPresent(share -> values.put(OVERLAP, share));
    return values;
  }

  private static boolean sameNeighbours(Situation measured, Situation situation) {
    List<String> prefix = situation.after();
    int from = prefix.size() - measured.after().size();
    if (from < 0 || !prefix.subList(from, prefix.size()).equals(measured.after())) {
      return false;
    }
    List<String> types = coRunners(measured);
    // What was measured in a pair says nothing of a third on the same device.
    return types.isEmpty()
        || (coRunners(situation).containsAll(types)
            && situation.beside().stream()
                .allMatch(each -> !each.sameDevice() || types.contains(each.type())));
  }

  private static boolean alike(Point one, Point other) {
    return one.situation().after().equals(other.situation().after())
        && coRunners(one.situation()).equals(coRunners(other.situation()))
        && coordinatesOf(one).keySet().equals(coordinatesOf(other).keySet());
  }

  /**
   * Interpolates along one axis if two points bracket the wanted value, or else takes a near one.
   */
  private static Optional<Point> interpolate(List<Point> points, Map<String, Double> wanted) {
    for (String axis : wanted.keySet()) {
      double value = requireNonNull(wanted.get(axis));
      List<Point> line = points.stream().filter(point -> near(point, wanted, axis)).toList();
      Comparator<Point> along = Comparator.comparingDouble(point -> coordinate(point, axis));
      Optional<Point> below =
          line.stream().filter(point -> coordinate(point, axis) <= value).max(along);
      Optional<Point> above =
          line.stream().filter(point -> coordinate(point, axis) > value).min(along);
      if (below.isPresent() && above.isPresent()) {
        double low = coordinate(below.get(), axis);
        return Optional.of(
            between(
                below.get(), above.get(), (value - low) / (coordinate(above.get(), axis) - low)));
      }
    }
    return points.stream().filter(point -> near(point, wanted, "")).findFirst();
  }

  private static boolean near(Point point, Map<String, Double> wanted, String except) {
    return wanted.entrySet().stream()
        .filter(axis -> !axis.getKey().equals(except))
        .allMatch(axis -> same(axis.getKey(), coordinate(point, axis.getKey()), axis.getValue()));
  }

  private static boolean same(String axis, double measured, double wanted) {
    double apart = Math.abs(measured - wanted);
    return switch (axis) {
      case OVERLAP -> apart <= SAME_OVERLAP;
      case Context.TEMPERATURE_C -> apart <= SAME_CELSIUS;
      default -> apart <= SAME_SHARE * Math.abs(wanted);
    };
  }

  static Map<String, Double> coordinatesOf(Point point) {
    return coordinates(point.situation(), point.situation());
  }

  private static double coordinate(Point point, String axis) {
    return requireNonNull(coordinatesOf(point).get(axis));
  }

  private static Point between(Point low, Point high, double share) {
    ToDoubleFunction<ToDoubleFunction<Signature>> mix =
        part ->
            (1 - share) * part.applyAsDouble(low.signature())
                + share * part.applyAsDouble(high.signature());
    Point nearer = share < 0.5 ? low : high;
    return new Point(
        nearer.situation(),
        new Signature(
            mix.applyAsDouble(Signature::staticWatts),
            mix.applyAsDouble(Signature::seconds),
            mix.applyAsDouble(Signature::dynamicJoules),
            mix.applyAsDouble(Signature::timeVariance),
            mix.applyAsDouble(Signature::dynamicVariance),
            nearer.signature().modelError(),
            share == 0 ? low.signature().source() : Source.INTERPOLATED));
  }
}
