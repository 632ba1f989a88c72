package io.joulegraph.report.internal.estimate;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.estimate.Cost;
import io.joulegraph.passes.internal.estimate.GraphEstimate;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.estimate.Overhead;
import io.joulegraph.passes.internal.estimate.Share;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.Report;
import java.util.List;
import java.util.TreeMap;

/** The result of {@code estimate}. */
public record EstimateReport(Analysis analysis, List<Section> sections) implements Report {
  public EstimateReport(Analysis analysis) {
    this(analysis, List.of());
  }

  @Override
  public String text() {
    return new EstimateText(analysis).screen(sections);
  }

  @Override
  public void json(Json json) {
    GraphEstimate estimate = analysis.estimate();
    json.object("settings", () -> settings(json))
        .put("partial", estimate.isPartial())
        .object(
            "total",
            () ->
                json.totals(estimate.totals(), analysis.confidence(), 1, analysis.peakPowerWatts())
                    .put("macs", estimate.exactMacs())
                    .put("flops", 2 * estimate.exactMacs().doubleValue())
                    .put("peak_memory_bytes", estimate.memory().peakBytes())
                    .put("weight_bytes", estimate.memory().weightBytes()))
        .objects(
            "sources",
            estimate.joulesBySource().entrySet(),
            source ->
                json.put("source", UserText.spelling(source.getKey()))
                    .put("energy_j", source.getValue())
                    .put("share", source.getValue() / estimate.totals().energyJoules()))
        .objects(
            "operators",
            Share.byOperator(estimate.nodes()),
            share -> share(json.put("op", share.name()), share))
        .objects(
            "layers",
            Share.byLayer(estimate.nodes()),
            share -> share(json.put("name", share.name()), share))
        .objects(
            "nodes",
            estimate.nodes().stream().filter(NodeEstimate::isPriced).toList(),
            node -> node(json, node))
        .objects(
            "overheads",
            estimate.overheads(),
            overhead ->
                json.put("kind", overhead.kind())
                    .put("cause", overhead.cause())
                    .put("energy_j", overhead.cost().energyJoules())
                    .put("time_s", overhead.cost().seconds()))
        .objects(
            "unpriced",
            estimate.unpriced(),
            node ->
                json.put("name", node.node().name())
                    .put("op", node.node().operator())
                    .put("reason", node.because()))
        .objects(
            "outputs",
            analysis.program().program().outputs().entrySet(),
            output -> {
              json.put("name", output.getKey());
              Shape shape = output.getValue().shape();
              if (shape != null) {
                json.integers("shape", shape.sizes());
              }
            })
        .texts("assumptions", analysis.assumptions());
    sections.forEach(section -> section.json(json));
    analysis.plan().ifPresent(planned -> new PlanSection(planned.estimate()).json(json));
    analysis
        .context()
        .ifPresent(
            summary -> new ContextSection(summary, estimate.totals().energyJoules()).json(json));
  }

  private void settings(Json json) {
    json.put("model", analysis.model().file().toString())
        .put("gpu", analysis.gpu().id())
        .put("clock_mhz", analysis.prices().clockMhz())
        .put("power_limit_w", analysis.prices().powerLimitWatts())
        .put("temperature_c", analysis.prices().temperatureCelsius())
        .put("context", UserText.spelling(analysis.target().regime()))
        .put("dtype", analysis.pipeline().dtype().label())
        .put("runtime", analysis.pipeline().runtime().label())
        .object(
            "dimensions",
            () ->
                new TreeMap<>(analysis.pipeline().bindings().dimensions())
                    .forEach((name, size) -> json.put(name, size.longValue())));
  }

  private static void share(Json json, Share share) {
    json.put("nodes", share.nodes())
        .put("energy_j", share.energyJoules())
        .put("time_s", share.seconds());
  }

  private static void node(Json json, NodeEstimate node) {
    Cost cost = node.cost();
    json.put("name", node.node().name())
        .put("op", node.node().operator())
        .put("energy_j", cost.energyJoules())
        .put("variance_j2", cost.varianceJoules2())
        .put("time_s", cost.seconds())
        .put("source", node.sourceLabel())
        .put("static_j", cost.staticJoules())
        .put("dynamic_j", cost.dynamicJoules())
        .put("macs", cost.macs())
        .put("layer", Share.layer(node.node()));
    node.placement()
        .ifPresent(
            placement ->
                json.put("stage", placement.stage()).texts("split_by", placement.splitBy()));
    if (!node.because().isEmpty()) {
      json.put("note", node.because());
    }
  }

  @Override
  public void csv(Csv csv) {
    csv.row(
        "name",
        "op",
        "energy_j",
        "variance_j2",
        "time_s",
        "source",
        "static_j",
        "dynamic_j",
        "macs",
        "layer",
        "note");
    for (NodeEstimate node : analysis.estimate().nodes()) {
      Operation operation = node.node();
      if (node.isPriced()) {
        row(
            csv,
            operation.name(),
            operation.operator(),
            node.cost(),
            node.sourceLabel(),
            Share.layer(operation),
            node.because());
      } else {
        csv.row(
            operation.name(),
            operation.operator(),
            "",
            "",
            "",
            node.sourceLabel(),
            "",
            "",
            "",
            Share.layer(operation),
            node.because());
      }
    }
    for (Overhead overhead : analysis.estimate().overheads()) {
      row(csv, overhead.kind(), "", overhead.cost(), "overhead", "", overhead.cause());
    }
  }

  private static void row(
      Csv csv, String name, String operator, Cost cost, String source, String layer, String note) {
    csv.row(
        name,
        operator,
        cost.energyJoules(),
        cost.varianceJoules2(),
        cost.seconds(),
        source,
        cost.staticJoules(),
        cost.dynamicJoules(),
        cost.macs(),
        layer,
        note);
  }
}
