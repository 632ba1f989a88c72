package io.joulegraph.report.internal.decision;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.decide.FusionStudy;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.transform.fusion.Fusion;
import io.joulegraph.passes.internal.transform.types.Dtype;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.Report;
import io.joulegraph.report.internal.Table;
import io.joulegraph.report.internal.Units;
import java.util.List;

/** The result of {@code fuse}. */
public record FusionReport(FusionStudy study) implements Report {
  private static final int MOST_ROWS = 24;

  @Override
  public String text() {
    Analysis baseline = study.baseline();
    String heading =
        baseline.model().file().getFileName()
            + " on "
            + baseline.target().gpu().id()
            + (baseline.pipeline().dtype() == Dtype.OWN
                ? ""
                : ", " + baseline.pipeline().dtype().label())
            + (baseline.dimensions().isEmpty() ? "" : ", " + baseline.dimensions());
    Table totals = new Table("lllr");
    summarise(totals, "as given", baseline);
    summarise(totals, "fused", study.fused());
    String ranked =
        study.choice().chosen().isEmpty() && study.choice().rejected().isEmpty() && study.isInTime()
            ? "There is nothing to fuse.\n"
            : "Each row is the whole model with that fusion applied wherever it occurs.\n"
                + new RankingReport<>(study.ranking()).text(MOST_ROWS);
    return UserText.printable(heading)
        + "\n\n"
        + totals
        + "\n"
        + ranked
        + Table.list("Unpriced, so totals are lower bounds", unpriced())
        + Table.list("Assumed", assumptions());
  }

  private static void summarise(Table table, String name, Analysis analysis) {
    Totals totals = analysis.estimate().totals();
    table.row(
        name,
        Units.within(totals.energyJoules(), analysis.intervalJoules(), "J"),
        Units.seconds(totals.seconds()),
        launches(analysis) + (launches(analysis) == 1 ? " kernel" : " kernels"));
  }

  private static long launches(Analysis analysis) {
    return analysis.program().workload().launches().stream()
        .mapToLong(Workload.Launches::count)
        .reduce(0, Math::addExact);
  }

  private List<String> unpriced() {
    List<NodeEstimate> nodes = study.baseline().estimate().unpriced();
    return nodes.isEmpty()
        ? List.of()
        : List.of(
            nodes.size()
                + " in all, the first being "
                + nodes.get(0).node().name()
                + ": "
                + nodes.get(0).because()
                + ". None of them is fused.");
  }

  private List<String> assumptions() {
    return study.fused().assumptions();
  }

  @Override
  public void json(Json json) {
    Analysis baseline = study.baseline();
    json.object(
            "settings",
            () ->
                json.put("model", baseline.model().file().toString())
                    .put("gpu", baseline.target().gpu().id())
                    .put("dtype", baseline.pipeline().dtype().label()))
        .put("partial", baseline.estimate().isPartial())
        .object("baseline", () -> total(json, baseline))
        .object("total", () -> total(json, study.fused()));
    new RankingReport<>(study.ranking())
        .json(
            json,
            row -> {
              json.put("kind", row.kind())
                  .put("chosen", row.chosen())
                  .put("count", row.fusions().size());
              // The other rows name them all.
              List<Fusion> listed = row.isAll() ? List.of() : row.fusions();
              json.objects(
                  "fusions",
                  listed,
                  fusion ->
                      json.texts("nodes", study.nodes(fusion)).put("kernels", fusion.launches()));
            })
        .objects(
            "unpriced",
            baseline.estimate().unpriced(),
            each ->
                json.put("name", each.node().name())
                    .put("op", each.node().operator())
                    .put("reason", each.because()))
        .texts("assumptions", assumptions());
  }

  private static void total(Json json, Analysis analysis) {
    json.totals(analysis.estimate().totals(), analysis.confidence(), 1)
        .put("macs", analysis.estimate().macs())
        .put("peak_memory_bytes", analysis.estimate().memory().peakBytes())
        .put("kernels", launches(analysis));
  }

  @Override
  public void csv(Csv csv) {
    new RankingReport<>(study.ranking()).csv(csv);
  }
}
