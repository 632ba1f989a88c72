package io.joulegraph.api;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.plan.PlanWriter;
import io.joulegraph.passes.internal.search.place.PlanRanking;
import io.joulegraph.report.internal.decision.PlaceReport;
import java.nio.file.Path;
import java.util.List;

/** The parallelism plans for a model on a number of GPUs. */
public final class Placement {
  private final PlanRanking plans;

  Placement(PlanRanking plans) {
    this.plans = plans;
  }

  /** The cheapest plans that fit in memory and keep the time limit, the best first. */
  public List<Choice> ranking() {
    return plans.ranking().best().stream()
        .map(plan -> new Choice(plan.alternative(), plan::estimate))
        .toList();
  }

  /** Whether some nodes are unpriced. */
  public boolean isPartial() {
    return plans.partial();
  }

  /**
   * Writes the best plan whole or not at all: as JSON if the name ends so, and otherwise as YAML.
   */
  public void write(Path file) {
    String refusal = "no plan keeps the time limit, so there is none to write.";
    EstimateResult best = plans.best().orElseThrow(() -> new BadInputException(refusal));
    PlanWriter.write(best.plan(), best.program().batch(), file);
  }

  public Report report() {
    return new Report("place", new PlaceReport(plans));
  }
}
