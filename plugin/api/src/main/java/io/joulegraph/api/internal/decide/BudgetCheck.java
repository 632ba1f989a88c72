package io.joulegraph.api.internal.decide;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.store.StoredSettings;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.passes.internal.budget.Finding;
import io.joulegraph.passes.internal.budget.Finding.Outcome;
import io.joulegraph.passes.internal.budget.Findings;
import io.joulegraph.passes.internal.budget.Limit;
import io.joulegraph.passes.internal.estimate.GraphEstimate;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An estimate held against a budget.
 *
 * @param limits those given and those that the model stores
 */
public record BudgetCheck(
    Analysis analysis, List<Limit> limits, List<Finding> findings, boolean undecidedPasses) {
  /** An earlier estimate, and the share by which energy may exceed it. */
  public record Baseline(GraphEstimate estimate, double maxIncrease) {}

  public static BudgetCheck of(
      Analysis analysis, List<Limit> given, Optional<Baseline> baseline, boolean undecidedPasses) {
    List<Limit> limits = Limit.merged(StoredSettings.budget(analysis.model()), given);
    List<Finding> findings = new ArrayList<>();
    for (Limit limit : limits) {
      findings.addAll(
          Findings.of(
              limit, analysis.estimate(), analysis.powerCeilingWatts(), analysis.confidence()));
    }
    baseline.ifPresent(
        old ->
            findings.add(
                Findings.increase(
                    analysis.estimate(),
                    old.estimate(),
                    old.maxIncrease(),
                    analysis.confidence())));
    return new BudgetCheck(analysis, limits, findings, undecidedPasses);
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
            findings.stream().map(Finding::outcome),
            Stream.of(isPartial() ? Outcome.UNDECIDED : Outcome.PASS))
        .max(Comparator.naturalOrder())
        .orElseThrow();
  }

  public boolean isPartial() {
    return analysis.estimate().isPartial() || findings.stream().anyMatch(Finding::partial);
  }

  public boolean passed() {
    return !isPartial() && findings.stream().allMatch(this::passes);
  }

  public boolean passes(Finding finding) {
    return finding.outcome() == Outcome.PASS
        || (finding.outcome() == Outcome.UNDECIDED && undecidedPasses && !finding.partial());
  }
}
