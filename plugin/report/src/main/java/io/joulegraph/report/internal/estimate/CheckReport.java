package io.joulegraph.report.internal.estimate;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.annotate.Quantity;
import io.joulegraph.passes.internal.search.budget.BudgetCheck;
import io.joulegraph.passes.internal.search.budget.LimitCheck;
import io.joulegraph.passes.internal.search.budget.LimitCheck.Outcome;
import io.joulegraph.passes.internal.search.budget.Remedy;
import io.joulegraph.passes.internal.search.rank.Alternative;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.util.Comparator;
import java.util.List;

/**
 * The result of {@code check}.
 *
 * @param remedies empty for a check that passed
 */
public record CheckReport(BudgetCheck check, List<Remedy> remedies) implements ResultWriter {
  private static final int MOST_FINDINGS = 12;

  public static CheckReport of(BudgetCheck check) {
    return new CheckReport(check, check.passed() ? List.of() : Remedy.of(check));
  }

  @Override
  public String text() {
    EstimateText estimate = new EstimateText(check.result());
    TextTable table =
        new TextTable("lnlr")
            .row(
                "",
                "",
                "estimate ("
                    + Units.plain(100 * check.result().confidence().level())
                    + "% interval)",
                "limit");
    check.findings().stream()
        .sorted(Comparator.comparing(LimitCheck::outcome).reversed())
        .limit(MOST_FINDINGS)
        .forEach(
            finding ->
                table.row(
                    finding.outcome(),
                    finding.subject(),
                    figure(finding),
                    amount(finding.quantity(), finding.limit())));
    int more = check.findings().size() - MOST_FINDINGS;
    return estimate.titleAndPlan()
        + "\n\n"
        + table
        + (more > 0 ? more + " more, which --format json lists\n" : "")
        + "\n"
        + conclusion()
        + "\n"
        + (check.result().fits() ? "" : "The model does not fit in the GPU's memory; see below.\n")
        + (check.findings().stream().anyMatch(CheckReport::isBlurredIncrease)
            ? "Kernels whose shapes differ from the baseline's err on their own, which widens the interval.\n"
            : "")
        + (check.passed()
            ? ""
            : estimate.costs()
                + TextTable.list(
                    "What would recover energy",
                    remedies.stream().map(CheckReport::sentence).toList()))
        + estimate.caveats();
  }

  private static boolean isBlurredIncrease(LimitCheck finding) {
    return finding.quantity() == Quantity.INCREASE
        && finding.outcome() == Outcome.UNDECIDED
        && !finding.partial();
  }

  /** The verdict in a sentence. */
  String conclusion() {
    if (check.outcome() == Outcome.FAIL) {
      return "The budget is not met.";
    }
    if (check.isPartial()) {
      return "The budget is undecided: some nodes are unpriced, and a lower bound never passes.";
    }
    return check.outcome() == Outcome.PASS
        ? "The budget is met."
        : "The budget is undecided: a limit lies inside the interval. "
            + (check.passed()
                ? "That is allowed to pass."
                : "That fails without --allow-undecided.");
  }

  static String figure(LimitCheck finding) {
    Quantity quantity = finding.quantity();
    return (finding.partial() ? "at least " : "")
        + (quantity == Quantity.INCREASE
            ? amount(quantity, finding.value())
                + "  ("
                + amount(quantity, finding.interval().low())
                + " to "
                + amount(quantity, finding.interval().high())
                + ")"
            : Units.within(finding.value(), finding.interval(), quantity.symbol()));
  }

  static String amount(Quantity quantity, double value) {
    return switch (quantity) {
      case ENERGY -> Units.joules(value);
      case TIME -> Units.seconds(value);
      case POWER -> Units.watts(value);
      case INCREASE -> Units.percent(value, 1);
    };
  }

  private static String sentence(Remedy remedy) {
    Alternative change = remedy.alternative();
    double saved = change.saving().joules();
    return change.name()
        + (change.name().contains("fused") ? " (see 'joulegraph fuse')" : "")
        + " saves "
        + Units.joules(saved)
        + " ("
        + Units.percent(saved, saved + change.energyJoules())
        + ") and takes "
        + Units.seconds(change.seconds())
        + (remedy.passes() ? ": enough to pass." : ": not enough by itself.");
  }

  /** The members that say whether the budget is met. */
  public Json verdict(Json json) {
    return json.put("verdict", UserText.spelling(check.outcome()))
        .put("passed", check.passed())
        .objects(
            "checks",
            check.findings(),
            finding ->
                json.put("subject", finding.subject())
                    .put("unit", unit(finding))
                    .put("value", finding.value())
                    .put("interval", finding.interval())
                    .put("limit", finding.limit())
                    .put("verdict", UserText.spelling(finding.outcome())));
  }

  @Override
  public void json(Json json) {
    verdict(json)
        .objects(
            "remedies",
            remedies,
            remedy ->
                json.put("name", remedy.alternative().name())
                    .put("energy_j", remedy.alternative().energyJoules())
                    .put("time_s", remedy.alternative().seconds())
                    .put("saving_j", remedy.alternative().saving().joules())
                    .put("passes", remedy.passes()))
        .put("summary", text());
    new EstimateReport(check.result()).json(json);
  }

  @Override
  public void csv(Csv csv) {
    csv.row("subject", "unit", "value", "low", "high", "limit", "verdict");
    for (LimitCheck finding : check.findings()) {
      csv.row(
          finding.subject(),
          unit(finding),
          finding.value(),
          finding.interval().low(),
          finding.interval().high(),
          finding.limit(),
          UserText.spelling(finding.outcome()));
    }
  }

  @Override
  public ReportSubject subject() {
    return ReportSubject.of("", check.result());
  }

  private static String unit(LimitCheck finding) {
    return finding.quantity() == Quantity.INCREASE ? "ratio" : finding.quantity().symbol();
  }
}
