package io.joulegraph.report.internal.measuring;

import io.joulegraph.cost.calibration.internal.validate.ValidationFinding;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding.Check;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding.Fault;
import io.joulegraph.cost.calibration.internal.validate.ValidationResult;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.report.internal.Columns;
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
import java.util.Optional;
import java.util.function.DoubleFunction;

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
    String found =
        deviations.isEmpty() ? "No deviation" : Units.count(deviations.size(), "deviation");
    String headline =
        "%s in %s tested. Sound measurements raise a false alarm in at most %s of files.\n"
            .formatted(found, all.size(), Units.level(1 - validation.confidence().level()));
    TextTable table =
        TextTable.below("rnrrrrl", "line", "work", "runs", "energy", "passes", "time", "  against");
    Comparator<ValidationFinding> deviationsFirst =
        Comparator.comparing(each -> !each.status().isDeviation());
    for (ValidationFinding each : all.stream().sorted(deviationsFirst).limit(ROWS).toList()) {
      table.row(
          each.place().line(),
          each.work(),
          each.runs(),
          each.energy().map(ValidationReport::change).orElse("-"),
          each.energy().map(one -> Units.percent(one.threshold(), one.predicted())).orElse("-"),
          each.time().map(ValidationReport::change).orElse("-"),
          "  " + words(each.basis()) + ": " + words(each.status()));
    }
    if (all.size() > ROWS) {
      table.row("", (all.size() - ROWS) + " more in --format csv");
    }
    StringBuilder text = new StringBuilder(headline).append(all.isEmpty() ? "" : table.toString());
    deviations.stream().limit(EXPLAINED).forEach(each -> text.append(explained(each)));
    return text + TextTable.list("Notes", remarks());
  }

  private static String explained(ValidationFinding finding) {
    List<String> lines = new ArrayList<>();
    finding.energy().ifPresent(each -> lines.add("Energy " + against(each, Units::joules)));
    finding.time().ifPresent(each -> lines.add("Time " + against(each, Units::seconds)));
    if (finding.refinement().isPresent()) {
      String bound = Units.joules(finding.refinement().get().refinementBoundJoules());
      lines.add(
          finding.refinement().get().isConsistent()
              ? "That energy is within the refinement bound of %s, so small effects may have added up."
                  .formatted(bound)
              : "That is beyond the refinement bound of " + bound + ".");
    }
    if (finding.fault().isPresent()) {
      Fault fault = finding.fault().get();
      String cause =
          fault.mechanism().isEmpty() ? "" : "Likely mechanism: " + fault.mechanism() + ". ";
      lines.add("Fault: " + fault.where() + ".");
      lines.add(cause + fault.advice());
    }
    if (finding.status() == ValidationFinding.Status.UNCONFIRMED) {
      lines.add("It was run once. Repeat it before you act on it.");
    }
    String setting = finding.gpu() + ", " + Math.round(finding.clockMhz()) + " MHz";
    return TextTable.list(UserText.printable(finding.place() + " (" + setting + ")"), lines);
  }

  private static String against(Check check, DoubleFunction<String> unit) {
    return unit.apply(check.measured())
        + " against "
        + unit.apply(check.predicted())
        + " predicted.";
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
    return UserText.spelling(constant).replace('_', ' ');
  }

  @Override
  public void json(Json json) {
    json.put("confidence", validation.confidence().level())
        .put("tests", validation.tests())
        .put("deviations", validation.deviations().size())
        .objects("findings", validation.findings(), each -> finding(json, each))
        .put("notes", remarks());
  }

  private static void finding(Json json, ValidationFinding finding) {
    columns().json(json, finding);
    finding
        .refinement()
        .ifPresent(
            each ->
                json.put("refinement_bound_j", each.refinementBoundJoules())
                    .put("consistent", each.isConsistent()));
    finding
        .shift()
        .ifPresent(each -> json.object("shift", () -> ContextSection.insensitivity(json, each)));
    finding.fault().ifPresent(fault -> json.object("fault", () -> fault(json, fault)));
  }

  private static void fault(Json json, Fault fault) {
    json.put("kind", fault.kind()).put("where", fault.where());
    if (!fault.mechanism().isEmpty()) {
      json.put("from", fault.from()).put("to", fault.to()).put("mechanism", fault.mechanism());
    }
    fault.clockMhz().ifPresent(clock -> json.put("clock_mhz", clock));
    json.put("advice", fault.advice());
  }

  @Override
  public void csv(Csv csv) {
    columns()
        .add("fault", each -> each.fault().map(Fault::kind))
        .add("mechanism", each -> each.fault().map(Fault::mechanism))
        .add("where", each -> each.fault().map(Fault::where))
        .csv(csv, validation.findings());
  }

  private static Columns<ValidationFinding> columns() {
    return new Columns<ValidationFinding>()
        .add("file", each -> each.place().file())
        .add("line", each -> each.place().line())
        .add("gpu", ValidationFinding::gpu)
        .add("work", ValidationFinding::work)
        .add("clock_mhz", ValidationFinding::clockMhz)
        .add("runs", ValidationFinding::runs)
        .add("against", ValidationFinding::basis)
        .add("status", ValidationFinding::status)
        .add("predicted_j", each -> each.energy().map(Check::predicted))
        .add("measured_j", each -> each.energy().map(Check::measured))
        .add("threshold_j", each -> each.energy().map(Check::threshold))
        .add("predicted_s", each -> each.time().map(Check::predicted))
        .add("measured_s", each -> each.time().map(Check::measured))
        .add("threshold_s", each -> each.time().map(Check::threshold));
  }
}
