package io.joulegraph.passes.internal.annotate;

import io.joulegraph.cost.internal.text.UserText;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The part of a budget that a model can store.
 *
 * @param chosenGate empty where the gate is left to the stored budget, or to the default
 */
public record BudgetTerms(List<Limit> limits, Optional<Gate> chosenGate) {
  public static final BudgetTerms NONE = new BudgetTerms(List.of(), Optional.empty());

  private static final String GATE = "gate = ";

  public Gate gate() {
    return chosenGate.orElse(Gate.INTERVAL);
  }

  /** These terms, after those of {@code defaults} that they do not replace. */
  public BudgetTerms over(BudgetTerms defaults) {
    Map<List<Object>, Limit> bySubject = new LinkedHashMap<>();
    Stream.concat(defaults.limits.stream(), limits.stream())
        .forEach(limit -> bySubject.put(List.of(limit.quantity(), limit.layers()), limit));
    return new BudgetTerms(List.copyOf(bySubject.values()), chosenGate.or(defaults::chosenGate));
  }

  /**
   * As a model stores them. The gate is a line among the limits, so that a release which does not
   * know it refuses the budget, and does not judge by another gate.
   */
  List<String> lines() {
    Stream<String> gate =
        gate() == Gate.INTERVAL ? Stream.empty() : Stream.of(GATE + UserText.spelling(gate()));
    return Stream.concat(limits.stream().map(Limit::line), gate).toList();
  }

  static BudgetTerms ofLines(List<String> lines) {
    return new BudgetTerms(
        lines.stream().filter(line -> !line.startsWith(GATE)).map(Limit::ofLine).toList(),
        lines.stream()
            .filter(line -> line.startsWith(GATE))
            .map(line -> Gate.named(line.substring(GATE.length())))
            .reduce((earlier, later) -> later));
  }
}
