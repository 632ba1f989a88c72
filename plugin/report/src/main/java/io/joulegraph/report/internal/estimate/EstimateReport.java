package io.joulegraph.report.internal.estimate;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.estimate.EnergyShare;
import io.joulegraph.passes.internal.estimate.NodeBreakdown;
import io.joulegraph.passes.internal.estimate.NodeCost;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.estimate.Overhead;
import io.joulegraph.report.internal.Columns;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;

/** The result of {@code estimate}. */
public record EstimateReport(EstimateResult result) implements ResultWriter {
  /** A node or an overhead. The cost of an unpriced node is absent. */
  private record Row(
      String name,
      String operator,
      Optional<NodeCost> cost,
      String source,
      String layer,
      String note) {
    static Row of(NodeEstimate node) {
      Operation operation = node.node();
      Optional<NodeCost> cost = node.isPriced() ? Optional.of(node.cost()) : Optional.empty();
      String layer = EnergyShare.layer(operation);
      return new Row(
          operation.name(), operation.operator(), cost, node.sourceLabel(), layer, node.because());
    }
  }

  @Override
  public String text() {
    return text("");
  }

  @Override
  public String text(String sections) {
    return new EstimateText(result).screen(this, sections);
  }

  @Override
  public Optional<MemoryFit> fit() {
    return Optional.of(MemoryFit.of(result));
  }

  @Override
  public ReportSubject subject() {
    return ReportSubject.of("", result);
  }

  @Override
  public void json(Json json) {
    NodeBreakdown estimate = result.breakdown();
    Columns<Row> columns = columns();
    json.object("settings", () -> settings(json));
    json.put("partial", result.isPartial());
    json.begin("total").totals(result).put("flops", 2 * estimate.macs().doubleValue());
    json.put("weight_bytes", result.compiled().peakMemory().weightBytes()).end();
    json.objects(
        "sources",
        estimate.joulesBySource().entrySet(),
        source ->
            json.put("source", source.getKey())
                .put("energy_j", source.getValue())
                .put("share", source.getValue() / result.totals().energyJoules()));
    json.objects(
        "operators", EnergyShare.byOperator(estimate.nodes()), op -> share(json, "op", op));
    json.objects(
        "layers", EnergyShare.byLayer(estimate.nodes()), each -> share(json, "name", each));
    json.objects(
        "nodes", estimate.priced(), node -> details(columns.json(json, Row.of(node)), node));
    json.objects(
        "overheads",
        estimate.overheads(),
        overhead ->
            json.put("kind", overhead.kind())
                .put("cause", overhead.cause())
                .put("energy_j", overhead.cost().energyJoules())
                .put("time_s", overhead.cost().seconds()));
    json.unpriced(estimate.unpriced());
    json.objects(
        "outputs",
        result.program().outputs().entrySet(),
        output ->
            json.put("name", output.getKey())
                .put("shape", Optional.ofNullable(output.getValue().shape()).map(Shape::sizes)));
    json.put("assumptions", result.assumptions());
    ServingSection.of(result).ifPresent(section -> section.json(json));
    new PlanSection(result).json(json);
    result
        .context()
        .ifPresent(
            summary -> new ContextSection(summary, result.totals().energyJoules()).json(json));
  }

  private void settings(Json json) {
    json.put("model", result.model().file())
        .put("gpu", result.gpu().id())
        .put("clock_mhz", result.prices().clockMhz())
        .put("power_limit_w", result.prices().powerLimitWatts())
        .put("temperature_c", result.prices().temperatureCelsius())
        .put("context", result.request().regime())
        .put("dtype", result.request().options().dtype().label())
        .put("runtime", result.request().options().runtime().name());
    json.begin("dimensions");
    new TreeMap<>(result.request().bindings().dimensions()).forEach(json::put);
    json.end();
  }

  private static void share(Json json, String nameKey, EnergyShare share) {
    json.put(nameKey, share.name()).put("nodes", share.nodes());
    json.put("energy_j", share.energyJoules()).put("time_s", share.seconds());
  }

  private void details(Json json, NodeEstimate node) {
    if (result.request().hasPlan()) {
      json.put("stage", node.placement().stage()).put("split_by", node.placement().splitBy());
    }
    if (!node.because().isEmpty()) {
      json.put("note", node.because());
    }
  }

  @Override
  public void csv(Csv csv) {
    List<Row> rows = new ArrayList<>();
    result.breakdown().nodes().forEach(node -> rows.add(Row.of(node)));
    for (Overhead each : result.breakdown().overheads()) {
      rows.add(new Row(each.kind(), "", Optional.of(each.cost()), "overhead", "", each.cause()));
    }
    columns().add("note", Row::note).csv(csv, rows);
  }

  private static Columns<Row> columns() {
    return new Columns<Row>()
        .add("name", Row::name)
        .add("op", Row::operator)
        .add("energy_j", row -> row.cost.map(NodeCost::energyJoules))
        .add("variance_j2", row -> row.cost.map(NodeCost::varianceJoules2))
        .add("time_s", row -> row.cost.map(NodeCost::seconds))
        .add("source", Row::source)
        .add("static_j", row -> row.cost.map(NodeCost::staticJoules))
        .add("dynamic_j", row -> row.cost.map(NodeCost::dynamicJoules))
        .add("macs", row -> row.cost.map(NodeCost::macs))
        .add("layer", Row::layer);
  }
}
