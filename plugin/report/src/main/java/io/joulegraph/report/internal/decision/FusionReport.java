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
public record FusionReport(FusionSearch study) implements ResultWriter {
  private static final int MOST_ROWS = 24;

  @Override
  public String text() {
    EstimateResult baseline = study.baseline();
    TextTable totals = new TextTable("lllr");
    summarise(totals, "as given", baseline);
    summarise(totals, "fused", study.fused());
    String ranked =
        study.ranking().all().count() == 1 && study.isInTime()
            ? "There is nothing to fuse.\n"
            : "Each row is the whole model with that fusion applied wherever it occurs.\n"
                + new RankingReport<>(study.ranking()).text(MOST_ROWS);
    return new EstimateText(baseline).titleAndPlan()
        + "\n\n"
        + totals
        + "\n"
        + ranked
        + TextTable.list("Unpriced, so totals are lower bounds", unpriced())
        + TextTable.list("Assumed", assumptions());
  }

  private static void summarise(TextTable table, String name, EstimateResult analysis) {
    Totals totals = analysis.totals();
    table.row(
        name,
        Units.within(totals.energyJoules(), analysis.intervalJoules(), "J"),
        Units.seconds(totals.seconds()),
        launches(analysis) + (launches(analysis) == 1 ? " kernel" : " kernels"));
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
    List<NodeEstimate> nodes = study.baseline().breakdown().unpriced();
    return nodes.isEmpty()
        ? List.of()
        : List.of(
            "%s in all, the first being %s: %s. None of them is fused."
                .formatted(nodes.size(), nodes.get(0).node().name(), nodes.get(0).because()));
  }

  private List<String> assumptions() {
    return study.fused().assumptions();
  }

  @Override
  public void json(Json json) {
    EstimateResult baseline = study.baseline();
    json.object(
            "settings",
            () ->
                json.put("model", baseline.model().file().toString())
                    .put("gpu", baseline.gpu().id())
                    .put("dtype", baseline.request().options().dtype().label()))
        .put("partial", baseline.isPartial())
        .object("baseline", () -> total(json, baseline))
        .object("total", () -> total(json, study.fused()));
    new RankingReport<>(study.ranking())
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

  private static void total(Json json, EstimateResult analysis) {
    json.totals(analysis).put("kernels", launches(analysis));
  }

  @Override
  public ReportSubject subject() {
    return ReportSubject.of("the fused model", study.fused());
  }

  @Override
  public void csv(Csv csv) {
    new RankingReport<>(study.ranking()).csv(csv);
  }
}
