package io.joulegraph.passes.internal.search.rank;

import io.joulegraph.cost.calculus.Confidence;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Choices by energy, least first, apart from those that miss a time limit.
 *
 * @param <T> what is ranked: an alternative, or something that has one
 */
public record Ranking<T>(
    List<T> best, List<T> tooSlow, Function<T, Alternative> alternative, Confidence confidence) {
  public static <T> Ranking<T> of(
      List<T> choices,
      Function<T, Alternative> alternative,
      OptionalDouble maxSeconds,
      Confidence confidence) {
    double limit = maxSeconds.orElse(Double.POSITIVE_INFINITY);
    Map<Boolean, List<T>> inTime =
        choices.stream()
            .sorted(Comparator.comparingDouble(choice -> alternative.apply(choice).energyJoules()))
            .collect(
                Collectors.partitioningBy(choice -> alternative.apply(choice).seconds() <= limit));
    return new Ranking<>(
        inTime.getOrDefault(true, List.of()),
        inTime.getOrDefault(false, List.of()),
        alternative,
        confidence);
  }

  /** The cheapest that keeps the time limit. */
  public Optional<T> winner() {
    return best.stream().findFirst();
  }

  public Stream<T> all() {
    return Stream.concat(best.stream(), tooSlow.stream());
  }
}
