package io.joulegraph.report.internal.decision;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanWriter;
import io.joulegraph.passes.internal.search.place.PlanRanking;
import io.joulegraph.passes.internal.search.place.PlanSearch;
import io.joulegraph.passes.internal.search.rank.Candidate;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import io.joulegraph.report.internal.estimate.EstimateText;
import io.joulegraph.report.internal.estimate.PlanSection;

/** The result of {@code place}. */
public record PlaceReport(PlanRanking plans) implements ResultWriter {
  private static final int MOST_PLANS = 10;

  @Override
  public String text() {
    PlanSearch.Outcome outcome = plans.outcome();
    TextTable frontier =
        new TextTable("nrrr").row().row("Time-energy frontier", "time", "energy", "memory");
    for (Candidate entry : plans.frontier()) {
      frontier.row(
          "  " + entry.alternative().name(),
          Units.seconds(entry.alternative().seconds()),
          Units.joules(entry.alternative().energyJoules()),
          Units.bytes(entry.peakBytes()));
    }
    return plans.best().map(PlaceReport::title).orElse("")
        + "Priced "
        + outcome.priced().size()
        + " plans; the space has "
        + outcome.space()
        + ", not counting moved stage cuts"
        + (outcome.excessBytes().isEmpty()
            ? ""
            : ". " + outcome.excessBytes().size() + " more were tried and do not fit in memory")
        + ".\n"
        + "Names give the data, tensor, pipeline, context and expert sizes, then micro-batches x samples.\n"
        + "The baseline is "
        + plans.baseline().alternative().name()
        + ".\n\n"
        + new RankingReport<>(plans.ranking()).text(MOST_PLANS)
        + frontier
        + TextTable.list("Assumed", plans.assumptions());
  }

  /** What all the plans have in common. */
  private static String title(EstimateResult best) {
    Plan plan = best.plan();
    return UserText.printable(
            best.model().file().getFileName()
                + " on "
                + plan.sizes().gpus()
                + " x "
                + best.gpu().id()
                + ": "
                + EstimateText.requests(best)
                    .orElse("one iteration of " + UserText.spelling(plan.mode()))
                + " at a global batch of "
                + best.samples())
        + "\n";
  }

  @Override
  public void json(Json json) {
    PlanSearch.Outcome outcome = plans.outcome();
    json.put("partial", plans.partial())
        .put("confidence", plans.ranking().confidence().level())
        .put("baseline", plans.baseline().alternative().name())
        .object(
            "search",
            () ->
                json.put("plans", outcome.space())
                    .put("priced", outcome.priced().size())
                    .put("do_not_fit", outcome.excessBytes().size()));
    new RankingReport<>(plans.ranking())
        .json(json, entry -> details(json, "plan", entry))
        .objects(
            "points",
            plans.frontier(),
            entry ->
                details(
                    json.put("name", entry.alternative().name())
                        .put("time_s", entry.alternative().seconds())
                        .put("energy_j", entry.alternative().energyJoules()),
                    "choices",
                    entry))
        .texts("assumptions", plans.assumptions());
  }

  private static void details(Json json, String key, Candidate entry) {
    PlanSection.keys(
        json.put("interval_j", entry.intervalJoules()).put("peak_memory_bytes", entry.peakBytes()),
        key,
        PlanWriter.entries(entry.plan(), entry.request().plan().microBatchSize().orElseThrow()));
  }

  @Override
  public ReportSubject subject() {
    return plans
        .best()
        .map(best -> ReportSubject.of("the best plan", best))
        .orElse(ReportSubject.NONE);
  }

  @Override
  public void csv(Csv csv) {
    new RankingReport<>(plans.ranking()).csv(csv);
  }
}
