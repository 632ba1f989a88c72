package io.joulegraph.report.internal.estimate;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.internal.ContextSummary;
import io.joulegraph.cost.schedule.Execution;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.cost.schedule.TaskFile;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.Section;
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
    return text(List.of());
  }

  @Override
  public String text(List<Section> sections) {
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
    List<String> assumptions = new ArrayList<>();
    assumptions.addAll(
        context
            .map(ContextSummary::assumptions)
            .orElse(
                List.of("Each task costs what the file says, whatever runs before or beside it.")));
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

    Map<String, Long> replicas = replicas();
    Map<String, Double> idle = schedule.idleJoulesByDevice();
    Map<String, Double> peaks = totals.peakPowerWattsByDevice();
    json.object(
            "settings",
            () ->
                json.put("file", file.toString())
                    .put("runs", runs)
                    .put("chebyshev", confidence.distributionFree()))
        .object(
            "total",
            () ->
                json.totals(totals, confidence, runs, totals.peakPowerWatts(), biasBoundJoules())
                    .unknown("macs")
                    .unknown("peak_memory_bytes"))
        .put("term", schedule.term().formula())
        .objects(
            "devices",
            schedule.devices(),
            device ->
                json.put("name", device.name())
                    .put("replicas", device.replicas())
                    .put("peak_power_w", peaks.getOrDefault(device.name(), 0.0).doubleValue()))
        .objects(
            "nodes",
            schedule.executions(),
            each ->
                json.put("name", each.task().name())
                    .put("op", "task")
                    .put("energy_j", each.energyJoules())
                    .put("variance_j2", variance(each, replicas))
                    .put("time_s", each.task().work().totals().seconds())
                    .put("source", "measured")
                    .put("device", each.task().device())
                    .put("stream", each.task().stream())
                    .put("start_s", each.startSeconds())
                    .put("end_s", each.endSeconds()))
        .objects(
            "overheads",
            overheads(idle),
            each ->
                json.put("kind", each.kind).put("device", each.device).put("energy_j", each.joules))
        .texts("unpriced", List.of())
        .texts("assumptions", assumptions());

    context.ifPresent(summary -> new ContextSection(summary, totals.energyJoules()).json(json));
    if (!tasks.interactions().edges().isEmpty()) {
      json.objects(
          "interactions",
          tasks.interactions().edges(),
          edge ->
              json.put("kind", edge.directed() ? "directed" : "undirected")
                  .texts("from", edge.from())
                  .put("to", edge.to())
                  .texts("mechanisms", edge.mechanisms())
                  .put("deviation_j", edge.deviationJoules()));
    }
  }

  @Override
  public void csv(Csv csv) {
    Map<String, Long> replicas = replicas();
    csv.row(
        "name",
        "op",
        "energy_j",
        "variance_j2",
        "time_s",
        "source",
        "device",
        "stream",
        "start_s",
        "end_s");
    for (Execution each : schedule().executions()) {
      Task task = each.task();
      csv.row(
          task.name(),
          "task",
          each.energyJoules(),
          variance(each, replicas),
          task.work().totals().seconds(),
          "measured",
          task.device(),
          task.stream(),
          each.startSeconds(),
          each.endSeconds());
    }
    for (DeviceOverhead each : overheads(schedule().idleJoulesByDevice())) {
      csv.row(each.kind, "", each.joules, "", "", "overhead", each.device, "", "", "");
    }
  }

  private record DeviceOverhead(String kind, String device, double joules) {}

  private List<DeviceOverhead> overheads(Map<String, Double> idle) {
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

  private Map<String, Long> replicas() {
    return schedule().devices().stream().collect(Collectors.toMap(Device::name, Device::replicas));
  }

  /** That of the task run alone, on each replica independently. */
  private static double variance(Execution execution, Map<String, Long> replicas) {
    return replicas.getOrDefault(execution.task().device(), 1L)
        * execution.task().work().totals().signature().noiseVariance();
  }
}
