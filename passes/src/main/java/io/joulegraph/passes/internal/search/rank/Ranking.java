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
 * Choices by energy, least first, apart from those that miss a time limit. Those that do not fit in
 * memory follow all that do.
 *
 * @param <T> what is ranked: an alternative, or something that has one
 * @param tooLarge what {@link #ledByOneThatFits} took out of {@code best}
 */
public record Ranking<T>(
    List<T> best,
    List<T> tooSlow,
    List<T> tooLarge,
    Function<T, Alternative> alternative,
    Confidence confidence) {
  public static <T> Ranking<T> of(
      List<T> choices,
      Function<T, Alternative> alternative,
      OptionalDouble maxSeconds,
      Confidence confidence) {
    double limit = maxSeconds.orElse(Double.POSITIVE_INFINITY);
    Comparator<Alternative> order =
        Comparator.<Alternative, Boolean>comparing(each -> !each.fits())
            .thenComparingDouble(Alternative::energyJoules);
    Map<Boolean, List<T>> inTime =
        choices.stream()
            .sorted(Comparator.comparing(alternative, order))
            .collect(
                Collectors.partitioningBy(choice -> alternative.apply(choice).seconds() <= limit));
    return new Ranking<>(
        inTime.getOrDefault(true, List.of()),
        inTime.getOrDefault(false, List.of()),
        List.of(),
        alternative,
        confidence);
  }

  /**
   * For a ranking that says what to run: if nothing that keeps the time limit fits, it has no
   * winner.
   */
  Ranking<T> ledByOneThatFits() {
    return winner().map(alternative).filter(Alternative::fits).isPresent()
        ? this
        : new Ranking<>(List.of(), tooSlow, best, alternative, confidence);
  }

  /** The cheapest that keeps the time limit, and that fits if any does. */
  public Optional<T> winner() {
    return best.stream().findFirst();
  }

  public Stream<T> all() {
    return Stream.of(best, tooLarge, tooSlow).flatMap(List::stream);
  }
}
