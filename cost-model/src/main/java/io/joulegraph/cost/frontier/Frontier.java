package io.joulegraph.cost.frontier;

import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.internal.TermFold;
import io.joulegraph.cost.frontier.internal.SweepCandidate;
import io.joulegraph.cost.schedule.Option;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The best trades of time against energy. Every point is a real choice of options. */
public final class Frontier {
  private final List<Point> points;
  private final double errorBound;

  Frontier(List<SweepCandidate> candidates, Map<Term, Choice> choicesByLeaf, double errorBound) {
    points = candidates.stream().map(each -> new Point(each, choicesByLeaf)).toList();
    this.errorBound = errorBound;
  }

  /** Fastest first, and never empty. */
  public List<Point> points() {
    return points;
  }

  /**
   * For every possible choice there is a point that is no slower and takes at most this share more
   * energy. It is zero unless the frontier was thinned.
   */
  public double errorBound() {
    return errorBound;
  }

  /** The point of least energy that meets a deadline. */
  public Optional<Point> cheapestWithin(double seconds) {
    return points.stream()
        .filter(point -> point.seconds() <= seconds)
        .min(Comparator.comparingDouble(Point::energyJoules));
  }

  /** The fastest point that meets an energy budget. */
  public Optional<Point> fastestWithin(double joules) {
    return points.stream().filter(point -> point.energyJoules() <= joules).findFirst();
  }

  /** The option that one element takes. */
  public record Choice(String element, Option option) {}

  /** One choice for every element, with its time and energy at mean durations. */
  public static final class Point {
    private final SweepCandidate candidate;

    private final Map<Term, Choice> choicesByLeaf;

    private Point(SweepCandidate candidate, Map<Term, Choice> choicesByLeaf) {
      this.candidate = candidate;
      this.choicesByLeaf = choicesByLeaf;
    }

    public double seconds() {
      return candidate.seconds();
    }

    public double energyJoules() {
      return candidate.joules();
    }

    /** In the order that the elements were written. */
    public List<Choice> choices() {
      List<Choice> choices = new ArrayList<>();
      TermFold.forEach(
          term(), part -> Optional.ofNullable(choicesByLeaf.get(part)).ifPresent(choices::add));
      return Collections.unmodifiableList(choices);
    }

    /** The term that these choices make. Its totals give the point's uncertainty. */
    public Term term() {
      return candidate.term();
    }

    @Override
    public String toString() {
      return energyJoules() + " J in " + seconds() + " s";
    }
  }
}
