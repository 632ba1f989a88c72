package io.joulegraph.report.internal.estimate;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.internal.ContextSummary;
import io.joulegraph.cost.schedule.Execution;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.TaskFile;
import io.joulegraph.report.internal.Columns;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * The result of {@code compose}.
 *
 * @param runs how many runs the energy interval is the mean of
 */
public record ComposeReport(
    Path file,
    TaskFile tasks,
    Schedule schedule,
    Optional<ContextSummary> context,
    Totals totals,
    Confidence confidence,
    long runs)
    implements ResultWriter {
  @Override
  public String text() {
    return text("");
  }

  @Override
  public String text(String sections) {
    return new ComposeText(this).screen(sections);
  }

  @Override
  public ReportSubject subject() {
    return ReportSubject.of("", schedule);
  }

  /** In a loop, the first tasks follow the last ones and so do not start at the null context. */
  double biasBoundJoules() {
    return context.filter(summary -> summary.regime() == Regime.STEADY).isPresent()
        ? totals.biasBoundFromAnyContextJoules(confidence)
        : totals.biasBoundJoules(confidence);
  }

  List<String> assumptions() {
    String asStated = "Each task costs what the file says, whatever runs before or beside it.";
    List<String> assumptions =
        new ArrayList<>(context.map(ContextSummary::assumptions).orElse(List.of(asStated)));
    if (totals.noiseSdJoules() == 0) {
      assumptions.add(
          "The file gives no noise in energy (time_sd_s, dynamic_sd_j), so the interval has no width.");
    }
    if (tasks.options().values().stream().anyMatch(options -> options.size() > 1)) {
      assumptions.add("A task with several options takes its first.");
    }
    return assumptions;
  }

  @Override
  public void json(Json json) {

    Map<String, Double> peaks = totals.peakPowerWattsByDevice();
    Columns<Execution> columns = columns();
    json.begin("settings").put("file", file).put("runs", runs);
    json.put("chebyshev", confidence.distributionFree()).end();
    json.begin("total")
        .totals(totals, confidence, runs, totals.peakPowerWatts(), biasBoundJoules());
    json.unknown("macs").unknown("peak_memory_bytes").end();
    json.put("term", schedule.term().formula());
    json.objects(
        "devices",
        schedule.devices(),
        device ->
            json.put("name", device.name())
                .put("replicas", device.replicas())
                .put("peak_power_w", peaks.getOrDefault(device.name(), 0.0)));
    json.objects("nodes", schedule.executions(), each -> columns.json(json, each));
    json.objects(
        "overheads",
        overheads(),
        each ->
            json.put("kind", each.kind).put("device", each.device).put("energy_j", each.joules));
    json.put("unpriced", List.of()).put("assumptions", assumptions());

    context.ifPresent(summary -> new ContextSection(summary, totals.energyJoules()).json(json));
    if (!tasks.interactions().edges().isEmpty()) {
      json.objects(
          "interactions",
          tasks.interactions().edges(),
          edge ->
              json.put("kind", edge.directed() ? "directed" : "undirected")
                  .put("from", edge.from())
                  .put("to", edge.to())
                  .put("mechanisms", edge.mechanisms())
                  .put("deviation_j", edge.deviationJoules()));
    }
  }

  @Override
  public void csv(Csv csv) {
    columns().csv(csv, schedule.executions());
    for (DeviceOverhead each : overheads()) {
      csv.row(each.kind, "", each.joules, "", "", "overhead", each.device, "", "", "");
    }
  }

  private record DeviceOverhead(String kind, String device, double joules) {}

  private List<DeviceOverhead> overheads() {
    Map<String, Double> idle = schedule.idleJoulesByDevice();
    List<DeviceOverhead> overheads = new ArrayList<>();
    idle.forEach((device, joules) -> overheads.add(new DeviceOverhead("idle", device, joules)));
    joulesByDevice(schedule().transitions())
        .forEach(
            (device, joules) -> overheads.add(new DeviceOverhead("transition", device, joules)));
    return overheads;
  }

  static Map<String, Double> joulesByDevice(List<Execution> executions) {
    Map<String, Double> joules = new LinkedHashMap<>();
    executions.forEach(
        each -> joules.merge(each.task().device(), each.energyJoules(), Double::sum));
    return joules;
  }

  /** The variance is that of the task run alone, on each replica independently. */
  private Columns<Execution> columns() {
    Map<String, Long> replicas =
        schedule.devices().stream().collect(Collectors.toMap(Device::name, Device::replicas));
    return new Columns<Execution>()
        .add("name", each -> each.task().name())
        .add("op", each -> "task")
        .add("energy_j", Execution::energyJoules)
        .add(
            "variance_j2",
            each ->
                replicas.getOrDefault(each.task().device(), 1L)
                    * each.task().work().totals().signature().noiseVariance())
        .add("time_s", each -> each.task().work().totals().seconds())
        .add("source", each -> "measured")
        .add("device", each -> each.task().device())
        .add("stream", each -> each.task().stream())
        .add("start_s", Execution::startSeconds)
        .add("end_s", Execution::endSeconds);
  }
}
