package io.joulegraph.report.internal.decision;

import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.MemoryFit;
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
import java.util.Optional;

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
    return new EstimateText(baseline).opening(this)
        + "\n\n"
        + totals
        + "\n"
        + ranked
        + TextTable.list("Unpriced, so totals are lower bounds", unpriced())
        + TextTable.list("Assumed", search.fused().assumptions());
  }

  private static void summarise(TextTable table, String name, EstimateResult result) {
    String energy = Units.within(result.totals().energyJoules(), result.intervalJoules(), "J");
    String time = Units.seconds(result.totals().seconds());
    table.row(name, energy, time, Units.count(launches(result), "kernel"));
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

  @Override
  public void json(Json json) {
    EstimateResult baseline = search.baseline();
    json.begin("settings").put("model", baseline.model().file()).put("gpu", baseline.gpu().id());
    json.put("dtype", baseline.request().options().dtype().label()).end();
    json.put("partial", baseline.isPartial());
    json.begin("baseline").totals(baseline).put("kernels", launches(baseline)).end();
    json.begin("total").totals(search.fused()).put("kernels", launches(search.fused())).end();
    new RankingReport<>(search.ranking()).json(json, row -> details(json, row));
    json.unpriced(baseline.breakdown().unpriced()).put("assumptions", search.fused().assumptions());
  }

  private static void details(Json json, FusionSearch.Row row) {
    json.put("kind", row.kind()).put("chosen", row.chosen()).put("count", row.sites().size());
    // The other rows name them all.
    List<FusionSearch.Site> sites = row.isAll() ? List.of() : row.sites();
    json.objects(
        "fusions", sites, site -> json.put("nodes", site.nodes()).put("kernels", site.kernels()));
  }

  @Override
  public Optional<MemoryFit> fit() {
    return Optional.of(
        MemoryFit.of("The fused model", search.fused())
            .orBaseline("The model as given", search.baseline()));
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
