package io.joulegraph.report.internal.decision;

import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.search.rank.Alternative;
import io.joulegraph.passes.internal.search.rank.RequestComparison;
import io.joulegraph.passes.internal.search.rank.RequestComparison.LayerChange;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.util.List;
import java.util.Optional;

/** The result of {@code compare}. */
public record CompareReport(RequestComparison comparison) implements ResultWriter {
  private static final int MOST_ALTERNATIVES = 30;
  private static final int MOST_LAYERS = 10;

  @Override
  public String text() {
    List<String> tooLarge =
        comparison
            .ranking()
            .all()
            .map(RequestComparison.Entry::alternative)
            .filter(each -> !each.fits())
            .map(Alternative::name)
            .toList();
    return comparison.fit().line()
        + new RankingReport<>(comparison.ranking()).text(MOST_ALTERNATIVES)
        + TextTable.list("These do not fit in memory, and are priced as if they did", tooLarge)
        + layers()
        + TextTable.list("Assumed", comparison.assumptions());
  }

  private String layers() {
    List<LayerChange> layers = comparison.layers();
    if (layers.isEmpty()) {
      return "";
    }
    TextTable table = TextTable.below("nrrr", "Where they differ", "first", "second", "change");
    layers.stream().limit(MOST_LAYERS).forEach(layer -> row(table, layer));
    List<LayerChange> rest = layers.stream().skip(MOST_LAYERS).toList();
    if (!rest.isEmpty()) {
      double before = rest.stream().mapToDouble(LayerChange::beforeJoules).sum();
      double after = rest.stream().mapToDouble(LayerChange::afterJoules).sum();
      row(table, new LayerChange(rest.size() + " others", before, after));
    }
    return table.toString();
  }

  private static void row(TextTable table, LayerChange layer) {
    table.row(
        "  " + layer.name(),
        Units.joules(layer.beforeJoules()),
        Units.joules(layer.afterJoules()),
        (layer.joules() > 0 ? "+" : "") + Units.joules(layer.joules()));
  }

  @Override
  public void json(Json json) {
    json.put("partial", comparison.isPartial())
        .put("confidence", comparison.ranking().confidence().level());
    new RankingReport<>(comparison.ranking()).json(json, entry -> details(json, entry.result()));
    json.objects(
        "layers",
        comparison.layers(),
        layer ->
            json.put("name", layer.name())
                .put("before_j", layer.beforeJoules())
                .put("after_j", layer.afterJoules())
                .put("change_j", layer.joules()));
    json.put("assumptions", comparison.assumptions());
  }

  private void details(Json json, EstimateResult result) {
    json.put("baseline", result == comparison.baseline())
        .put("model", result.model().file())
        .put("gpu", result.gpu().id())
        .put("devices", result.totals().devices())
        .put("samples", result.samples())
        .put("interval_j", result.intervalJoules())
        .put("partial", result.isPartial());
  }

  @Override
  public Optional<MemoryFit> fit() {
    return Optional.of(comparison.fit());
  }

  @Override
  public ReportSubject subject() {
    return comparison
        .ranking()
        .winner()
        .map(entry -> ReportSubject.of(entry.alternative().name(), entry.result()))
        .orElseGet(() -> ReportSubject.of("the baseline", comparison.baseline()));
  }

  @Override
  public List<String> notes() {
    return comparison.ranking().all().map(entry -> entry.result().samples()).distinct().count() > 1
        ? List.of(
            "joulegraph: the alternatives process different numbers of samples, so they do not do the same work.")
        : List.of();
  }

  @Override
  public void csv(Csv csv) {
    new RankingReport<>(comparison.ranking()).csv(csv);
  }
}
