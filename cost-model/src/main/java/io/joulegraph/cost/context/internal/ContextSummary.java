package io.joulegraph.cost.context.internal;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Environment;
import io.joulegraph.cost.context.Evaluation;
import io.joulegraph.cost.context.Evaluation.Violation;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.internal.mechanism.ThermalMechanism;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What a report says of context.
 *
 * @param nullJoules the energy by the context-independent algebra
 * @param celsius the coolest and the hottest that an element met, where that is modelled
 * @param violations where the reduction fails for these signatures
 * @param worthMeasuring where it would fail for elements that were each measured alone
 * @param characterised how many elements took a signature that was measured in their context
 */
public record ContextSummary(
    Regime regime,
    double nullJoules,
    Map<String, Double> joulesByMechanism,
    Optional<Interval> celsius,
    List<Violation> violations,
    List<Violation> worthMeasuring,
    long characterised,
    List<Mechanism> mechanisms,
    List<String> assumptions) {
  public static ContextSummary of(
      Regime regime,
      double nullJoules,
      Environment environment,
      Evaluation evaluation,
      Evaluation measuredAlone,
      Confidence confidence,
      List<String> assumptions) {
    List<Violation> violations = measuredAlone.violations(confidence);
    return of(regime, nullJoules, environment, evaluation, violations, confidence, assumptions);
  }

  /** With the violations that the elements would have if each were measured alone. */
  public static ContextSummary of(
      Regime regime,
      double nullJoules,
      Environment environment,
      Evaluation evaluation,
      List<Violation> measuredAlone,
      Confidence confidence,
      List<String> assumptions) {
    Optional<Interval> celsius =
        evaluation.elements().stream()
            .flatMap(element -> Stream.of(element.situation().entry(), element.exit()))
            .flatMap(context -> Stream.ofNullable(context.variables().get(Context.TEMPERATURE_C)))
            .map(value -> new Interval(value, value))
            .reduce(InteractionEdges::hull);
    // Heat comes from the whole prefix, so no pair would capture it.
    List<Violation> worthMeasuring =
        measuredAlone.stream()
            .filter(each -> each.composite().size() > 1)
            .filter(each -> !each.mechanism().equals(ThermalMechanism.NAME))
            .toList();
    return new ContextSummary(
        regime,
        nullJoules,
        evaluation.joulesByMechanism(),
        celsius,
        evaluation.violations(confidence),
        worthMeasuring,
        evaluation.elements().stream().filter(Evaluation.Realised::characterised).count(),
        environment.mechanisms(),
        assumptions);
  }

  /** The summary of that many runs. The violations stay those of one. */
  public ContextSummary times(long runs) {
    Map<String, Double> joules = new LinkedHashMap<>();
    joulesByMechanism.forEach((name, each) -> joules.put(name, runs * each));
    return new ContextSummary(
        regime,
        runs * nullJoules,
        joules,
        celsius,
        violations,
        worthMeasuring,
        characterised,
        mechanisms,
        assumptions);
  }

  /**
   * The summary of this work and then other work. The violations are those of the first that has
   * any.
   */
  public ContextSummary then(ContextSummary next) {
    Map<String, Double> joules = new LinkedHashMap<>(joulesByMechanism);
    next.joulesByMechanism.forEach((name, each) -> joules.merge(name, each, Double::sum));
    Optional<Interval> range =
        celsius.flatMap(one -> next.celsius.map(other -> InteractionEdges.hull(one, other)));
    ContextSummary shown = violations.isEmpty() ? next : this;
    return new ContextSummary(
        regime,
        nullJoules + next.nullJoules,
        joules,
        range,
        shown.violations,
        shown.worthMeasuring,
        characterised + next.characterised,
        mechanisms,
        assumptions);
  }

  public String protocol(String mechanism) {
    return protocol(mechanisms, mechanism);
  }

  /** How to measure the mechanism of that name; empty if it is not among these. */
  public static String protocol(List<Mechanism> mechanisms, String mechanism) {
    return mechanisms.stream()
        .filter(each -> each.name().equals(mechanism))
        .map(Mechanism::protocol)
        .findFirst()
        .orElse("");
  }
}
