package io.joulegraph.report.internal.decision;

import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.estimate.Weighted;
import io.joulegraph.passes.internal.execute.price.TimedKernel;
import io.joulegraph.passes.internal.search.fuse.FusionSearch;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import io.joulegraph.report.internal.estimate.EstimateText;
import java.util.List;

/** The result of {@code fuse}. */
public record FusionReport(FusionSearch search) implements ResultWriter {
  private static final int MOST_ROWS = 24;

  @Override
  public String text() {
    EstimateResult baseline = search.baseline();
    TextTable totals = new TextTable("lllr");
    summarise(totals, "as given", baseline);
    summarise(totals, "fused", search.fused());
    String ranked =
        search.ranking().all().count() == 1 && search.isInTime()
            ? "There is nothing to fuse.\n"
            : "Each row is the whole model with that fusion applied wherever it occurs.\n"
                + new RankingReport<>(search.ranking()).text(MOST_ROWS);
    return new EstimateText(baseline).titleAndPlan()
        + "\n\n"
        + totals
        + "\n"
        + ranked
        + TextTable.list("Unpriced, so totals are lower bounds", unpriced())
        + TextTable.list("Assumed", assumptions());
  }

  private static void summarise(TextTable table, String name, EstimateResult result) {
    Totals totals = result.totals();
    table.row(
        name,
        Units.within(totals.energyJoules(), result.intervalJoules(), "J"),
        Units.seconds(totals.seconds()),
        launches(result) + (launches(result) == 1 ? " kernel" : " kernels"));
  }

  /** On one GPU of each stage. */
  private static long launches(EstimateResult result) {
    return Math.round(
        Weighted.sum(
            result.iterations(),
            iteration ->
                iteration.tasks().stream()
                    .flatMap(task -> task.work().kernels().stream())
                    .mapToDouble(TimedKernel::count)
                    .sum()));
  }

  private List<String> unpriced() {
    List<NodeEstimate> nodes = search.baseline().breakdown().unpriced();
    return nodes.isEmpty()
        ? List.of()
        : List.of(
            "%s in all, the first being %s: %s. None of them is fused."
                .formatted(nodes.size(), nodes.get(0).node().name(), nodes.get(0).because()));
  }

  private List<String> assumptions() {
    return search.fused().assumptions();
  }

  @Override
  public void json(Json json) {
    EstimateResult baseline = search.baseline();
    json.object(
            "settings",
            () ->
                json.put("model", baseline.model().file().toString())
                    .put("gpu", baseline.gpu().id())
                    .put("dtype", baseline.request().options().dtype().label()))
        .put("partial", baseline.isPartial())
        .object("baseline", () -> total(json, baseline))
        .object("total", () -> total(json, search.fused()));
    new RankingReport<>(search.ranking())
        .json(
            json,
            row -> {
              json.put("kind", row.kind())
                  .put("chosen", row.chosen())
                  .put("count", row.sites().size());
              // The other rows name them all.
              json.objects(
                  "fusions",
                  row.isAll() ? List.<FusionSearch.Site>of() : row.sites(),
                  site -> json.texts("nodes", site.nodes()).put("kernels", site.kernels()));
            })
        .unpriced(baseline.breakdown().unpriced())
        .texts("assumptions", assumptions());
  }

  private static void total(Json json, EstimateResult result) {
    json.totals(result).put("kernels", launches(result));
  }

  @Override
  public ReportSubject subject() {
    return ReportSubject.of("the fused model", search.fused());
  }

  @Override
  public void csv(Csv csv) {
    new RankingReport<>(search.ranking()).csv(csv);
  }
}
