package io.joulegraph.report.internal.estimate;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.estimate.EnergyShare;
import io.joulegraph.passes.internal.estimate.NodeBreakdown;
import io.joulegraph.passes.internal.estimate.NodeCost;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.estimate.Overhead;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.Section;
import java.util.List;
import java.util.TreeMap;

/** The result of {@code estimate}. */
public record EstimateReport(EstimateResult result) implements ResultWriter {
  @Override
  public String text() {
    return text(List.of());
  }

  @Override
  public String text(List<Section> sections) {
    return new EstimateText(result).screen(sections);
  }

  @Override
  public ReportSubject subject() {
    return ReportSubject.of("", result);
  }

  @Override
  public void json(Json json) {
    NodeBreakdown estimate = result.breakdown();
    json.object("settings", () -> settings(json))
        .put("partial", result.isPartial())
        .put("fits", result.fits())
        .object(
            "total",
            () ->
                json.totals(result)
                    .put("flops", 2 * estimate.macs().doubleValue())
                    .put("weight_bytes", result.compiled().peakMemory().weightBytes()))
        .objects(
            "sources",
            estimate.joulesBySource().entrySet(),
            source ->
                json.put("source", UserText.spelling(source.getKey()))
                    .put("energy_j", source.getValue())
                    .put("share", source.getValue() / result.totals().energyJoules()))
        .objects(
            "operators",
            EnergyShare.byOperator(estimate.nodes()),
            share -> share(json.put("op", share.name()), share))
        .objects(
            "layers",
            EnergyShare.byLayer(estimate.nodes()),
            share -> share(json.put("name", share.name()), share))
        .objects("nodes", estimate.priced(), node -> node(json, node))
        .objects(
            "overheads",
            estimate.overheads(),
            overhead ->
                json.put("kind", overhead.kind())
                    .put("cause", overhead.cause())
                    .put("energy_j", overhead.cost().energyJoules())
                    .put("time_s", overhead.cost().seconds()))
        .unpriced(estimate.unpriced())
        .objects(
            "outputs",
            result.program().program().outputs().entrySet(),
            output -> {
              json.put("name", output.getKey());
              Shape shape = output.getValue().shape();
              if (shape != null) {
                json.integers("shape", shape.sizes());
              }
            })
        .texts("assumptions", result.assumptions());
    ServingSection.of(result).ifPresent(section -> section.json(json));
    new PlanSection(result).json(json);
    result
        .context()
        .ifPresent(
            summary -> new ContextSection(summary, result.totals().energyJoules()).json(json));
  }

  private void settings(Json json) {
    json.put("model", result.model().file().toString())
        .put("gpu", result.gpu().id())
        .put("clock_mhz", result.prices().clockMhz())
        .put("power_limit_w", result.prices().powerLimitWatts())
        .put("temperature_c", result.prices().temperatureCelsius())
        .put("context", UserText.spelling(result.request().regime()))
        .put("dtype", result.request().options().dtype().label())
        .put("runtime", result.request().options().runtime().name())
        .object(
            "dimensions",
            () ->
                new TreeMap<>(result.request().bindings().dimensions())
                    .forEach((name, size) -> json.put(name, size.longValue())));
  }

  private static void share(Json json, EnergyShare share) {
    json.put("nodes", share.nodes())
        .put("energy_j", share.energyJoules())
        .put("time_s", share.seconds());
  }

  private void node(Json json, NodeEstimate node) {
    NodeCost cost = node.cost();
    json.put("name", node.node().name())
        .put("op", node.node().operator())
        .put("energy_j", cost.energyJoules())
        .put("variance_j2", cost.varianceJoules2())
        .put("time_s", cost.seconds())
        .put("source", node.sourceLabel())
        .put("static_j", cost.staticJoules())
        .put("dynamic_j", cost.dynamicJoules())
        .put("macs", cost.macs())
        .put("layer", EnergyShare.layer(node.node()));
    if (result.request().hasPlan()) {
      json.put("stage", node.placement().stage()).texts("split_by", node.placement().splitBy());
    }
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
    for (NodeEstimate node : result.breakdown().nodes()) {
      Operation operation = node.node();
      if (node.isPriced()) {
        row(
            csv,
            operation.name(),
            operation.operator(),
            node.cost(),
            node.sourceLabel(),
            EnergyShare.layer(operation),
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
            EnergyShare.layer(operation),
            node.because());
      }
    }
    for (Overhead overhead : result.breakdown().overheads()) {
      row(csv, overhead.kind(), "", overhead.cost(), "overhead", "", overhead.cause());
    }
  }

  private static void row(
      Csv csv,
      String name,
      String operator,
      NodeCost cost,
      String source,
      String layer,
      String note) {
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
