package io.joulegraph.report.internal.measuring;

import io.joulegraph.cost.calibration.internal.validate.ValidationFinding;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding.Check;
import io.joulegraph.cost.calibration.internal.validate.ValidationResult;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import io.joulegraph.report.internal.estimate.ContextSection;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * The result of {@code validate}.
 *
 * @param output where the library was written, if it was
 */
public record ValidationReport(ValidationResult validation, Optional<Path> output)
    implements ResultWriter {
  private static final int ROWS = 12;
  private static final int EXPLAINED = 5;

  @Override
  public String text() {
    List<ValidationFinding> all = validation.findings();
    List<ValidationFinding> deviations = validation.deviations();
    StringBuilder text =
        new StringBuilder(
            (deviations.isEmpty()
                    ? "No deviation"
                    : deviations.size() + (deviations.size() == 1 ? " deviation" : " deviations"))
                + " in "
                + all.size()
                + " tested. Sound measurements raise a false alarm in at most "
                + Units.plain(100 * (1 - validation.confidence().level()))
                + "% of files.\n");
    TextTable table =
        new TextTable("rnrrrrl")
            .row()
            .row("line", "work", "runs", "energy", "passes", "time", "  against");
    all.stream()
        .sorted(Comparator.comparing((ValidationFinding each) -> !each.status().isDeviation()))
        .limit(ROWS)
        .forEach(
            each ->
                table.row(
                    each.place().line(),
                    each.work(),
                    each.runs(),
                    each.energy().map(ValidationReport::change).orElse("-"),
                    each.energy()
                        .map(energy -> Units.percent(energy.threshold(), energy.predicted()))
                        .orElse("-"),
                    each.time().map(ValidationReport::change).orElse("-"),
                    "  " + words(each.basis()) + ": " + words(each.status())));
    if (all.size() > ROWS) {
      table.row("", (all.size() - ROWS) + " more in --format csv");
    }
    text.append(all.isEmpty() ? "" : table.toString());
    deviations.stream().limit(EXPLAINED).forEach(each -> text.append(explained(each)));
    return text + TextTable.list("Notes", remarks());
  }

  private static String explained(ValidationFinding finding) {
    List<String> lines = new ArrayList<>();
    finding
        .energy()
        .ifPresent(
            each ->
                lines.add(
                    "Energy %s against %s predicted."
                        .formatted(Units.joules(each.measured()), Units.joules(each.predicted()))));
    finding
        .time()
        .ifPresent(
            each ->
                lines.add(
                    "Time %s against %s predicted."
                        .formatted(
                            Units.seconds(each.measured()), Units.seconds(each.predicted()))));
    finding
        .refinement()
        .ifPresent(
            each ->
                lines.add(
                    (each.isConsistent() ? "That energy is within" : "That is beyond")
                        + " the refinement bound of "
                        + Units.joules(each.refinementBoundJoules())
                        + (each.isConsistent() ? ", so small effects may have added up." : ".")));
    finding
        .fault()
        .ifPresent(
            fault -> {
              lines.add("Fault: " + fault.where() + ".");
              lines.add(
                  (fault.mechanism().isEmpty()
                          ? ""
                          : "Likely mechanism: " + fault.mechanism() + ". ")
                      + fault.advice());
            });
    if (finding.status() == ValidationFinding.Status.UNCONFIRMED) {
      lines.add("It was run once. Repeat it before you act on it.");
    }
    return TextTable.list(
        UserText.printable(
            finding.place()
                + " ("
                + finding.gpu()
                + ", "
                + Math.round(finding.clockMhz())
                + " MHz)"),
        lines);
  }

  private List<String> remarks() {
    List<String> notes = new ArrayList<>(validation.notes());
    if (validation.parts() > 0) {
      notes.add(
          "Measurements that serve as parts are taken as true: "
              + validation.parts()
              + " of them.");
    }
    int edges = validation.library().interactions().size();
    if (output.isPresent()) {
      notes.add(
          "Wrote %s (signatures: %s, interactions: %s)."
              .formatted(output.get(), validation.library().entries().size(), edges));
    } else if (validation.deviations().stream()
            .flatMap(each -> each.fault().stream())
            .anyMatch(fault -> !fault.from().isEmpty())
        && edges > 0) {
      notes.add("Add --output FILE to record the interactions for --signatures.");
    }
    return notes;
  }

  private static String change(Check comparison) {
    return (comparison.difference() < 0 ? "-" : "+")
        + Units.percent(Math.abs(comparison.difference()), comparison.predicted());
  }

  private static String words(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }

  private static String key(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  @Override
  public void json(Json json) {
    json.put("confidence", validation.confidence().level())
        .put("tests", validation.tests())
        .put("deviations", validation.deviations().size())
        .objects("findings", validation.findings(), each -> finding(json, each))
        .texts("notes", remarks());
  }

  private static void finding(Json json, ValidationFinding finding) {
    json.put("file", finding.place().file())
        .put("line", finding.place().line())
        .put("gpu", finding.gpu())
        .put("work", finding.work())
        .put("clock_mhz", finding.clockMhz())
        .put("runs", finding.runs())
        .put("against", key(finding.basis()))
        .put("status", key(finding.status()));
    finding.energy().ifPresent(each -> comparison(json, "_j", each));
    finding.time().ifPresent(each -> comparison(json, "_s", each));
    finding
        .refinement()
        .ifPresent(
            each ->
                json.put("refinement_bound_j", each.refinementBoundJoules())
                    .put("consistent", each.isConsistent()));
    finding
        .shift()
        .ifPresent(each -> json.object("shift", () -> ContextSection.insensitivity(json, each)));
    finding
        .fault()
        .ifPresent(
            fault ->
                json.object(
                    "fault",
                    () -> {
                      json.put("kind", key(fault.kind())).put("where", fault.where());
                      if (!fault.mechanism().isEmpty()) {
                        json.texts("from", fault.from())
                            .put("to", fault.to())
                            .put("mechanism", fault.mechanism());
                      }
                      fault.clockMhz().ifPresent(clock -> json.put("clock_mhz", clock));
                      json.put("advice", fault.advice());
                    }));
  }

  private static void comparison(Json json, String unit, Check comparison) {
    json.put("predicted" + unit, comparison.predicted())
        .put("measured" + unit, comparison.measured())
        .put("threshold" + unit, comparison.threshold());
  }

  @Override
  public void csv(Csv csv) {
    csv.row(
        "file",
        "line",
        "gpu",
        "work",
        "clock_mhz",
        "runs",
        "against",
        "status",
        "predicted_j",
        "measured_j",
        "threshold_j",
        "predicted_s",
        "measured_s",
        "threshold_s",
        "fault",
        "mechanism",
        "where");
    for (ValidationFinding each : validation.findings()) {
      List<Object> cells =
          new ArrayList<>(
              List.of(
                  each.place().file(),
                  each.place().line(),
                  each.gpu(),
                  each.work(),
                  each.clockMhz(),
                  each.runs(),
                  key(each.basis()),
                  key(each.status())));
      for (Optional<Check> quantity : List.of(each.energy(), each.time())) {
        cells.addAll(
            quantity
                .map(one -> List.<Object>of(one.predicted(), one.measured(), one.threshold()))
                .orElse(List.of("", "", "")));
      }
      cells.addAll(
          each.fault()
              .map(fault -> List.of(key(fault.kind()), fault.mechanism(), fault.where()))
              .orElse(List.of("", "", "")));
      csv.row(cells.toArray());
    }
  }
}
