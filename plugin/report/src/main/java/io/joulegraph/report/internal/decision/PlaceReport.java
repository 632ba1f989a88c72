package io.joulegraph.report.internal.decision;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.plan.PlanWriter;
import io.joulegraph.passes.internal.search.place.PlanRanking;
import io.joulegraph.passes.internal.search.place.PlanSearch;
import io.joulegraph.passes.internal.search.rank.Alternative;
import io.joulegraph.passes.internal.search.rank.Candidate;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import io.joulegraph.report.internal.estimate.EstimateText;
import io.joulegraph.report.internal.estimate.PlanSection;
import java.util.Optional;

/** The result of {@code place}. */
public record PlaceReport(PlanRanking plans) implements ResultWriter {
  private static final int MOST_PLANS = 10;

  @Override
  public String text() {
    PlanSearch.Outcome outcome = plans.outcome();
    TextTable frontier =
        TextTable.below("nrrr", "Time-energy frontier", "time", "energy", "memory");
    for (Candidate entry : plans.frontier()) {
      frontier.row(
          "  " + entry.alternative().name(),
          Units.seconds(entry.alternative().seconds()),
          Units.joules(entry.alternative().energyJoules()),
          Units.bytes(entry.peakBytes()));
    }
    int tooLarge = outcome.excessBytes().size();
    return plans.best().map(PlaceReport::title).orElse("")
        + plans.fit().line()
        + "Priced %s plans; the space has %s, not counting moved stage cuts."
            .formatted(outcome.priced().size(), outcome.space())
        + (tooLarge == 0 ? "\n" : " " + tooLarge + " more were tried and do not fit in memory.\n")
        + "Names give the data, tensor, pipeline, context and expert sizes, then micro-batches x samples.\n"
        + "The baseline is %s.\n\n".formatted(plans.baseline().alternative().name())
        + new RankingReport<>(plans.ranking()).text(MOST_PLANS)
        + frontier
        + TextTable.list("Assumed", plans.assumptions());
  }

  /** What all the plans have in common. */
  private static String title(EstimateResult best) {
    String gpus = best.plan().sizes().gpus() + " x " + best.gpu().id();
    String work =
        EstimateText.requests(best)
            .orElse("one iteration of " + UserText.spelling(best.plan().mode()));
    String title =
        "%s on %s: %s at a global batch of %s"
            .formatted(best.model().file().getFileName(), gpus, work, best.samples());
    return UserText.printable(title) + "\n";
  }

  @Override
  public void json(Json json) {
    PlanSearch.Outcome outcome = plans.outcome();
    json.put("partial", plans.partial())
        .put("confidence", plans.ranking().confidence().level())
        .put("baseline", plans.baseline().alternative().name());
    json.begin("search").put("plans", outcome.space()).put("priced", outcome.priced().size());
    json.put("do_not_fit", outcome.excessBytes().size()).end();
    new RankingReport<>(plans.ranking()).json(json, entry -> details(json, "plan", entry));
    json.objects("points", plans.frontier(), entry -> point(json, entry));
    json.put("assumptions", plans.assumptions());
  }

  private static void point(Json json, Candidate entry) {
    Alternative own = entry.alternative();
    json.put("name", own.name()).put("time_s", own.seconds()).put("energy_j", own.energyJoules());
    details(json, "choices", entry);
  }

  private static void details(Json json, String key, Candidate entry) {
    json.put("interval_j", entry.intervalJoules()).put("peak_memory_bytes", entry.peakBytes());
    int microBatchSize = entry.request().plan().microBatchSize().orElseThrow();
    PlanSection.keys(json, key, PlanWriter.entries(entry.plan(), microBatchSize));
  }

  @Override
  public Optional<MemoryFit> fit() {
    return Optional.of(plans.fit());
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
