package io.joulegraph.report.internal.decision;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.decide.Comparison;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.Report;
import io.joulegraph.report.internal.Table;
import io.joulegraph.report.internal.Units;
import java.util.List;

/** The result of {@code compare}. */
public record CompareReport(Comparison comparison) implements Report {
  private static final int MOST_ALTERNATIVES = 30;
  private static final int MOST_LAYERS = 10;

  @Override
  public String text() {
    return new RankingReport<>(comparison.ranking()).text(MOST_ALTERNATIVES)
        + Table.list(
            "These do not fit in memory, and are priced as if they did",
            comparison
                .entries()
                .filter(entry -> !entry.analysis().fits())
                .map(entry -> entry.alternative().name())
                .toList())
        + layers()
        + Table.list("Assumed", comparison.assumptions());
  }

  private String layers() {
    List<Comparison.LayerChange> layers = comparison.layers();
    if (layers.isEmpty()) {
      return "";
    }
    Table table = new Table("nrrr").row().row("Where they differ", "first", "second", "change");
    layers.stream().limit(MOST_LAYERS).forEach(layer -> row(table, layer));
    List<Comparison.LayerChange> rest = layers.stream().skip(MOST_LAYERS).toList();
    if (!rest.isEmpty()) {
      row(
          table,
          new Comparison.LayerChange(
              rest.size() + " others",
              rest.stream().mapToDouble(Comparison.LayerChange::beforeJoules).sum(),
              rest.stream().mapToDouble(Comparison.LayerChange::afterJoules).sum()));
    }
    return table.toString();
  }

  private static void row(Table table, Comparison.LayerChange layer) {
    table.row(
        "  " + layer.name(),
        Units.joules(layer.beforeJoules()),
        Units.joules(layer.afterJoules()),
        (layer.joules() > 0 ? "+" : "") + Units.joules(layer.joules()));
  }

  @Override
  public void json(Json json) {
    new RankingReport<>(comparison.ranking())
        .json(
            json.put("partial", comparison.isPartial())
                .put("confidence", comparison.ranking().confidence().level()),
            entry -> {
              Analysis analysis = entry.analysis();
              json.put("baseline", analysis == comparison.baseline())
                  .put("model", analysis.model().file().toString())
                  .put("gpu", analysis.target().gpu().id())
                  .put("devices", analysis.estimate().totals().devices())
                  .put("samples", analysis.samples())
                  .put("fits", analysis.fits())
                  .put("interval_j", analysis.intervalJoules())
                  .put("partial", analysis.estimate().isPartial());
            })
        .objects(
            "layers",
            comparison.layers(),
            layer ->
                json.put("name", layer.name())
                    .put("before_j", layer.beforeJoules())
                    .put("after_j", layer.afterJoules())
                    .put("change_j", layer.joules()))
        .texts("assumptions", comparison.assumptions());
  }

  @Override
  public void csv(Csv csv) {
    new RankingReport<>(comparison.ranking()).csv(csv);
  }
}
