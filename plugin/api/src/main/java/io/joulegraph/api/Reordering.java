package io.joulegraph.api;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.calculus.Verdict;
import io.joulegraph.passes.internal.search.rank.Candidate;
import io.joulegraph.passes.internal.search.reorder.ReorderResult;
import io.joulegraph.report.internal.decision.ReorderReport;
import java.nio.file.Path;
import java.util.List;

/**
 * The cheapest order of a model's nodes that was found; under a plan, the cheapest launch timing.
 */
public final class Reordering {
  private final ReorderResult result;

  Reordering(ReorderResult result) {
    this.result = result;
  }

  /** The model in that order, which is the given one if no other is cheaper. */
  public Estimate estimate() {
    return new Estimate(best().estimate());
  }

  /** Against the model as given; negative only where that misses the time limit. */
  public Saving saving() {
    return best().alternative().saving();
  }

  /** Undecided where the saving's interval spans zero, or some nodes are unpriced. */
  public Verdict verdict() {
    return best().alternative().verdict();
  }

  /**
   * Writes the reordered model, or under a plan the plan file, whole or not at all.
   *
   * @return sentences on what was done to keep external data reachable
   */
  public List<String> write(Path file) {
    return JavaNames.call(() -> result.write(best(), file));
  }

  /** Whether any order keeps the search's time limit. If none does, only the report can be had. */
  public boolean isInTime() {
    return result.ranking().winner().isPresent();
  }

  /** Whether some nodes are unpriced. */
  public boolean isPartial() {
    return result.baseline().isPartial();
  }

  public Report report() {
    return new Report("reorder", new ReorderReport(result));
  }

  private Candidate best() {
    return result
        .ranking()
        .winner()
        .orElseThrow(
            () -> new BadInputException("nothing keeps the time limit. Raise maxTime(...)."));
  }
}
