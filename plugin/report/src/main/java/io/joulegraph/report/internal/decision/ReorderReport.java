package io.joulegraph.report.internal.decision;

import static java.util.Objects.requireNonNull;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.decide.OrderStudy;
import io.joulegraph.cost.calculus.Verdict;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.passes.internal.decide.Alternative;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.Report;
import io.joulegraph.report.internal.Table;
import io.joulegraph.report.internal.Units;
import io.joulegraph.report.internal.estimate.EstimateText;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The result of {@code reorder}. */
public record ReorderReport(OrderStudy study) implements Report {
  private static final int MOST_ALTERNATIVES = 20;

  @Override
  public String text() {
    return new EstimateText(study.baseline()).titleAndPlan()
        + "\n\n"
        + new RankingReport<>(study.ranking()).text(MOST_ALTERNATIVES)
        + "\n"
        + conclusion()
        + "\n"
        + Table.list("Search", study.remarks())
        + Table.list("Assumed", study.baseline().assumptions());
  }

  private String conclusion() {
    String subject = study.baseline().plan().isPresent() ? "Launch timing" : "Order";
    OrderStudy.Choice best = study.best().orElse(null);
    if (best == null) {
      return "Nothing keeps the time limit.";
    }
    Alternative alternative = best.alternative();
    double joules = alternative.saving().joules();
    String share =
        Units.percent(Math.abs(joules), study.baseline().estimate().totals().energyJoules());
    if (joules < 0) {
      return "Keeping the time limit costs " + share + " more energy than as given.";
    }
    if (alternative.verdict() == Verdict.BETTER) {
      return subject + " matters: the best saves " + share + ".";
    }
    return (study.matters()
            ? "Nothing listed is better than as given by a difference that we can resolve."
            : subject + " makes no difference that we can resolve.")
        + (best.isBaseline() ? "" : " The best found is estimated to save " + share + ".");
  }

  @Override
  public void json(Json json) {
    Analysis baseline = study.baseline();
    json.put("model", baseline.model().file().toString())
        .put("gpu", baseline.target().gpu().id())
        .put("context", UserText.spelling(baseline.target().regime()))
        .put("partial", baseline.estimate().isPartial())
        .put("confidence", baseline.confidence().level())
        .put("conclusion", conclusion())
        .put("cut_short", study.cutShort());
    new RankingReport<>(study.ranking())
        .json(json, choice -> members(json, choice))
        .texts("remarks", study.remarks())
        .texts("assumptions", baseline.assumptions());
  }

  private void members(Json json, OrderStudy.Choice choice) {
    json.put("baseline", choice.isBaseline()).put("peak_memory_bytes", choice.peakBytes());
    if (choice.plan().isPresent()) {
      Plan.Communication timing = choice.plan().get().communication();
      json.put(PlanKey.OVERLAP.key(), timing.overlap())
          .put(PlanKey.NANO_BATCHES.key(), timing.nanoBatches());
      timing.launchAfter().ifPresent(count -> json.put(PlanKey.LAUNCH_AFTER_KERNELS.key(), count));
    } else if (!choice.isBaseline()) {
      Map<Integer, Integer> places = new HashMap<>();
      nodes(study.baseline()).forEach(node -> places.put(node.id(), places.size()));
      json.integers(
          "order",
          nodes(choice.analysis().get()).stream()
              .mapToLong(node -> requireNonNull(places.get(node.id())))
              .toArray());
    }
  }

  private static List<Node> nodes(Analysis analysis) {
    return analysis.model().model().graph().nodes();
  }

  @Override
  public void csv(Csv csv) {
    new RankingReport<>(study.ranking()).csv(csv);
  }
}
