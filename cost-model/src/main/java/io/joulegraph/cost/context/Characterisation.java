package io.joulegraph.cost.context;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.context.internal.SituationLookup;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The signature of one type of element over a set of entry and runtime contexts.
 *
 * @param alone at the null context, in isolation
 */
public record Characterisation(String type, Signature alone, List<Point> points) {
  public Characterisation {
    points = List.copyOf(points);
  }

  /** The components that were measured in one situation. */
  public record Point(Situation situation, Signature signature) {}

  public static Characterisation of(String type, Signature alone) {
    return new Characterisation(type, alone, List.of());
  }

  public Characterisation with(Situation situation, Signature signature) {
    return new Characterisation(
        type,
        alone,
        Stream.concat(points.stream(), Stream.of(new Point(situation, signature))).toList());
  }

  /**
   * What was measured in that situation, or lies between two points that differ in one state
   * variable or in their overlap. Empty outside the characterised sets: nothing is extrapolated.
   */
  public Optional<Point> at(Situation situation) {
    return SituationLookup.find(points, situation);
  }

  /** The history test over the null context and every entry context measured in isolation. */
  public Insensitivity history(Confidence confidence) {
    Stream<Signature> isolated =
        points.stream().filter(point -> point.situation().beside().isEmpty()).map(Point::signature);
    return Insensitivity.ofHistory(Stream.concat(Stream.of(alone), isolated).toList(), confidence);
  }

  /** The interference test over every set of co-runners, each against its own entry context. */
  public Insensitivity interference(Confidence confidence) {
    return Insensitivity.worst(
        points.stream()
            .filter(point -> !point.situation().beside().isEmpty())
            .map(point -> Insensitivity.between(isolated(point), point.signature(), confidence)));
  }

  private Signature isolated(Point inCompany) {
    Situation situation = inCompany.situation();
    return at(new Situation(situation.entry(), situation.after(), List.of()))
        .map(Point::signature)
        .orElse(alone);
  }
}
