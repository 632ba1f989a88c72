package io.joulegraph.report.internal.estimate;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.Execution;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;

/** A composed task file on one screen. */
final class ComposeText {
  private static final int DEVICES = 8;
  private static final int TASKS = 10;
  private static final int LONGEST_TIMELINE = 280;

  private final ComposeReport report;
  private final Schedule schedule;
  private final Totals totals;

  ComposeText(ComposeReport report) {
    this.report = report;
    schedule = report.schedule();
    totals = report.totals();
  }

  String screen(String sections) {
    String work = Units.count(schedule.executions().size(), "task");
    String devices = Units.count(totals.devices(), "device");
    return UserText.printable(report.file().getFileName() + ": " + work + " on " + devices)
        + "\n\n"
        + summary()
        + sections
        + report
            .context()
            .map(summary -> new ContextSection(summary, totals.energyJoules()).text())
            .orElse("")
        + term()
        + devices()
        + tasks()
        + TextTable.list("Assumed", report.assumptions());
  }

  private TextTable summary() {
    Confidence confidence = report.confidence();
    double total = totals.energyJoules();
    String energy = quantity(total, totals.intervalJoules(confidence, report.runs()), "J");
    TextTable table = new TextTable("ll");
    table.row("Energy", energy + (totals.noiseSdJoules() > 0 ? coverage() : ""));
    table.row("", Units.staticAndDynamic(totals));
    if (totals.noiseSdJoules() > 0) {
      table.row(
          "",
          "expected %s with jitter, noise sd %s, context bias up to %s"
              .formatted(
                  Units.joules(totals.expectedEnergyJoules()),
                  Units.joules(totals.noiseSdJoules()),
                  Units.joules(report.biasBoundJoules())));
    }
    table.row("Time", quantity(totals.seconds(), totals.intervalSeconds(confidence), "s"));
    return table.row("Power", Units.meanAndPeak(totals, totals.peakPowerWatts()));
  }

  private String coverage() {
    Confidence confidence = report.confidence();
    return " at %s confidence".formatted(Units.level(confidence.level()))
        + (confidence.distributionFree() ? " (Chebyshev)" : "")
        + (report.runs() > 1 ? ", for the mean of " + report.runs() + " runs" : "");
  }

  /** Where the file states no noise there is no interval to show. */
  private static String quantity(double value, Interval interval, String unit) {
    if (interval.high() > interval.low()) {
      return Units.within(value, interval, unit);
    }
    return unit.equals("s") ? Units.seconds(value) : Units.joules(value);
  }

  private String term() {
    Term term = schedule.term();
    List<Term> timelines =
        term instanceof Term.AcrossDevices across ? across.parts() : List.of(term);
    StringBuilder text =
        new StringBuilder("\nTerm (; in sequence, | overlapped, || across devices)\n");
    boolean cut = timelines.size() > DEVICES;
    for (int i = 0; i < Math.min(DEVICES, timelines.size()); i++) {
      String formula = timelines.get(i).formula();
      if (formula.length() > LONGEST_TIMELINE) {
        int end = formula.offsetByCodePoints(0, formula.codePointCount(0, LONGEST_TIMELINE));
        formula = formula.substring(0, end) + "...";
        cut = true;
      }
      text.append(i > 0 ? "  || " : timelines.size() > 1 ? "     " : "  ")
          .append(formula)
          .append('\n');
    }
    return text + (cut ? "  --format json has the whole term.\n" : "");
  }

  private TextTable devices() {
    TextTable table =
        TextTable.below("nrrrr", "By device", "tasks", "idle", "transitions", "peak power");
    Map<String, Double> work = ComposeReport.joulesByDevice(schedule.executions());
    Map<String, Double> transitions = ComposeReport.joulesByDevice(schedule.transitions());
    Map<String, Double> idle = schedule.idleJoulesByDevice();
    Map<String, Double> peaks = totals.peakPowerWattsByDevice();
    for (Device device : schedule.devices().stream().limit(DEVICES).toList()) {
      String name = device.name();
      boolean replicated = device.replicas() > 1;
      table.row(
          "  " + name + (replicated ? " x" + device.replicas() : ""),
          Units.joules(work.getOrDefault(name, 0.0)),
          Units.joules(idle.getOrDefault(name, 0.0)),
          Units.joules(transitions.getOrDefault(name, 0.0)),
          Units.watts(peaks.getOrDefault(name, 0.0)) + (replicated ? " each" : ""));
    }
    return others(table, schedule.devices().size() - DEVICES);
  }

  private TextTable tasks() {
    List<Execution> all = schedule.executions();
    List<Execution> shown = new ArrayList<>(all);
    if (all.size() > TASKS) {
      shown.sort(Comparator.comparingDouble(each -> -each.energyJoules()));
    }
    String heading = all.size() > TASKS ? "Costliest tasks" : "Tasks";
    TextTable table =
        TextTable.below("nnrrrr", heading, "device", "start", "end", "energy", "share");
    for (Execution each : shown.subList(0, Math.min(TASKS, all.size()))) {
      table.row(
          "  " + each.task().name(),
          each.task().device(),
          Units.seconds(each.startSeconds()),
          Units.seconds(each.endSeconds()),
          Units.joules(each.energyJoules()),
          Units.percent(each.energyJoules(), totals.energyJoules()));
    }
    return others(table, all.size() - TASKS);
  }

  private static TextTable others(TextTable table, int hidden) {
    return hidden > 0 ? table.row("  " + Units.count(hidden, "other")) : table;
  }
}
