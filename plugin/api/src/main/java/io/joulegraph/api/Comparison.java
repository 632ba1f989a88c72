package io.joulegraph.api;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.search.rank.RequestComparison;
import io.joulegraph.report.internal.decision.CompareReport;
import java.util.List;

/** Models, GPUs, plans or runtimes side by side. */
public final class Comparison {
  private final RequestComparison comparison;

  private Comparison(RequestComparison comparison) {
    this.comparison = comparison;
  }

  /** The first is the baseline. A dimension that only other models have is left unbound. */
  public static Comparison of(List<JouleGraph> alternatives, SearchOptions search) {
    if (alternatives.isEmpty()) {
      throw new BadInputException("there is nothing to compare. Give at least one model.");
    }
    List<EstimateRequest> requests = alternatives.stream().map(JouleGraph::request).toList();
    return new Comparison(
        JavaNames.call(() -> RequestComparison.of(requests, search.maxSeconds())));
  }

  /** Those that fit in memory and keep the time limit, the best first. */
  public List<Choice> ranking() {
    return comparison.ranking().best().stream()
        .filter(entry -> entry.alternative().fits())
        .map(entry -> new Choice(entry.alternative(), entry::result))
        .toList();
  }

  /** Whether any has unpriced nodes. */
  public boolean isPartial() {
    return comparison.isPartial();
  }

  public Report report() {
    return new Report("compare", new CompareReport(comparison));
  }
}
