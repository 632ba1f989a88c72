package io.joulegraph.report.internal.decision;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.calculus.Verdict;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.search.rank.Alternative;
import io.joulegraph.passes.internal.search.rank.Candidate;
import io.joulegraph.passes.internal.search.reorder.ReorderResult;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import io.joulegraph.report.internal.estimate.EstimateText;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The result of {@code reorder}. */
public record ReorderReport(ReorderResult result) implements ResultWriter {
  private static final int MOST_ALTERNATIVES = 20;

  @Override
  public String text() {
    return new EstimateText(result.baseline()).opening(this)
        + "\n\n"
        + new RankingReport<>(result.ranking()).text(MOST_ALTERNATIVES)
        + "\n%s\n".formatted(conclusion())
        + TextTable.list("Search", result.remarks())
        + TextTable.list("Assumed", result.baseline().assumptions());
  }

  private String conclusion() {
    String subject = result.baseline().request().hasPlan() ? "Launch timing" : "Order";
    Candidate best = result.ranking().winner().orElse(null);
    if (best == null) {
      return "Nothing keeps the time limit.";
    }
    Alternative alternative = best.alternative();
    double joules = alternative.saving().joules();
    String share = Units.percent(Math.abs(joules), result.baseline().totals().energyJoules());
    if (joules < 0) {
      return (best.fits() && !result.baseline().fits()
              ? "Fitting in memory"
              : "Keeping the time limit")
          + " costs "
          + share
          + " more energy than as given.";
    }
    if (alternative.verdict() == Verdict.BETTER) {
      return subject + " matters: the best saves " + share + ".";
    }
    return (result.matters()
            ? "Nothing listed is better than as given by a difference that we can resolve."
            : subject + " makes no difference that we can resolve.")
        + (best.isBaseline() ? "" : " The best found is estimated to save " + share + ".");
  }

  @Override
  public void json(Json json) {
    EstimateResult baseline = result.baseline();
    json.put("model", baseline.model().file())
        .put("gpu", baseline.gpu().id())
        .put("context", baseline.request().regime())
        .put("partial", baseline.isPartial())
        .put("confidence", baseline.confidence().level())
        .put("conclusion", conclusion())
        .put("cut_short", result.cutShort());
    new RankingReport<>(result.ranking())
        .json(json, choice -> members(json, choice))
        .put("remarks", result.remarks())
        .put("assumptions", baseline.assumptions());
  }

  private void members(Json json, Candidate choice) {
    json.put("baseline", choice.isBaseline()).put("peak_memory_bytes", choice.peakBytes());
    if (choice.request().hasPlan()) {
      Plan.Communication timing = choice.plan().communication();
      json.put(PlanKey.OVERLAP.key(), timing.overlap())
          .put(PlanKey.NANO_BATCHES.key(), timing.nanoBatches());
      timing.launchAfter().ifPresent(count -> json.put(PlanKey.LAUNCH_AFTER_KERNELS.key(), count));
    } else if (!choice.isBaseline()) {
      Map<Integer, Integer> places = new HashMap<>();
      nodes(result.baseline().request()).forEach(node -> places.put(node.id(), places.size()));
      List<Node> order = nodes(choice.request());
      json.put("order", order.stream().map(node -> requireNonNull(places.get(node.id()))).toList());
    }
  }

  private static List<Node> nodes(EstimateRequest request) {
    return request.model().model().graph().nodes();
  }

  @Override
  public Optional<MemoryFit> fit() {
    boolean helps = result.ranking().winner().filter(Candidate::fits).isPresent();
    return Optional.of(
        helps
            ? MemoryFit.FITS.orBaseline("The model as given", result.baseline())
            : MemoryFit.of(result.baseline()));
  }

  @Override
  public ReportSubject subject() {
    return result
        .ranking()
        .winner()
        .map(best -> ReportSubject.of("the best found", best.estimate()))
        .orElseGet(() -> ReportSubject.of("the baseline", result.baseline()));
  }

  @Override
  public void csv(Csv csv) {
    new RankingReport<>(result.ranking()).csv(csv);
  }
}
