package io.joulegraph.passes.internal.search.budget;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.passes.internal.annotate.BudgetTerms;
import io.joulegraph.passes.internal.annotate.Limit;
import io.joulegraph.passes.internal.annotate.Quantity;
import io.joulegraph.passes.internal.annotate.StoredSettings;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.search.budget.LimitCheck.Outcome;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An estimate held against a budget.
 *
 * @param terms those given and those that the model stores
 */
public record BudgetCheck(
    EstimateResult result, BudgetTerms terms, List<LimitCheck> findings, boolean undecidedPasses) {
  /** An earlier estimate, and the share by which energy may exceed it. */
  public record Baseline(EstimateResult estimate, double maxIncrease) {}

  public static BudgetCheck of(
      EstimateResult result,
      BudgetTerms given,
      Optional<Baseline> baseline,
      boolean undecidedPasses) {
    BudgetTerms terms = given.over(StoredSettings.budget(result.model()));
    List<LimitCheck> findings = new ArrayList<>();
    for (Limit limit : terms.limits()) {
      findings.addAll(LimitChecks.of(limit, result));
    }
    baseline.ifPresent(
        old -> findings.add(LimitChecks.increase(result, old.estimate(), old.maxIncrease())));
    findings.replaceAll(finding -> finding.under(terms.gate()));
    return new BudgetCheck(result, terms, findings, undecidedPasses);
  }

  /** Fails where there is nothing to hold the model to, since such a check would always pass. */
  public BudgetCheck requireLimits() {
    if (findings.isEmpty()) {
      throw new BadInputException(
          "no budget is given, and the model stores none. Set one, as with --max-energy 2.5J.");
    }
    return this;
  }

  /** The worst of the findings. Unpriced nodes anywhere leave it undecided at best. */
  public Outcome outcome() {
    return Stream.concat(
            findings.stream().map(LimitCheck::outcome),
            Stream.of(isPartial() ? Outcome.UNDECIDED : Outcome.PASS))
        .max(Comparator.naturalOrder())
        .orElseThrow();
  }

  public boolean isPartial() {
    return result.isPartial() || findings.stream().anyMatch(LimitCheck::partial);
  }

  public boolean passed() {
    return !isPartial() && findings.stream().allMatch(this::passes);
  }

  /** Whether it fails for more than memory, so that saving energy or time could help. */
  public boolean needsSaving() {
    return findings.stream()
        .anyMatch(finding -> finding.quantity() != Quantity.MEMORY && !passes(finding));
  }

  public boolean passes(LimitCheck finding) {
    return finding.outcome() == Outcome.PASS
        || (finding.outcome() == Outcome.UNDECIDED && undecidedPasses && !finding.partial());
  }
}
