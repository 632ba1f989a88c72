package io.joulegraph.report.internal.estimate;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.passes.internal.annotate.Gate;
import io.joulegraph.passes.internal.annotate.Quantity;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.search.budget.BudgetCheck;
import io.joulegraph.passes.internal.search.budget.LimitCheck;
import io.joulegraph.passes.internal.search.budget.LimitCheck.Outcome;
import io.joulegraph.passes.internal.search.budget.Remedy;
import io.joulegraph.passes.internal.search.rank.Alternative;
import io.joulegraph.report.internal.Columns;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * The result of {@code check}.
 *
 * @param remedies empty for a check that passed, or that only lacks memory
 */
public record CheckReport(BudgetCheck check, List<Remedy> remedies) implements ResultWriter {
  private static final int MOST_FINDINGS = 12;

  public static CheckReport of(BudgetCheck check) {
    return new CheckReport(check, check.needsSaving() ? Remedy.of(check) : List.of());
  }

  @Override
  public String text() {
    EstimateText estimate = new EstimateText(check.result());
    String figures = "estimate (" + Units.level(check.result().confidence().level()) + " interval)";
    TextTable table = new TextTable("lnlr").row("", "", figures, "limit");
    check.findings().stream()
        .sorted(Comparator.comparing(LimitCheck::outcome).reversed())
        .limit(MOST_FINDINGS)
        .forEach(each -> table.row(each.outcome(), each.subject(), figure(each), limit(each)));
    List<String> advice = remedies.stream().map(CheckReport::sentence).toList();
    int more = check.findings().size() - MOST_FINDINGS;
    return estimate.opening(this)
        + "\n\n"
        + table
        + (more > 0 ? more + " more, which --format json lists\n" : "")
        + "\n%s\n".formatted(conclusion())
        + (check.result().fits() || !check.passed()
            ? ""
            : "The model does not fit in memory, though. To fail on that, add --max-memory gpu.\n")
        + (check.terms().gate() == Gate.EXPECTED
            ? "The gate is 'expected': each limit is held against the estimate, not its interval.\n"
            : "")
        + (check.findings().stream().anyMatch(CheckReport::isBlurredIncrease)
            ? "Kernels whose shapes differ from the baseline's err on their own, which widens the interval.\n"
                + "To judge the estimate itself, use --gate expected.\n"
            : "")
        + (check.needsSaving()
            ? estimate.costs() + TextTable.list("What would recover energy", advice)
            : "")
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
    Interval interval = finding.interval();
    String low = Units.percent(interval.low(), 1);
    String high = Units.percent(interval.high(), 1);
    return (finding.partial() ? "at least " : "")
        + switch (finding.quantity()) {
          case INCREASE -> "%s (%s to %s)".formatted(Units.percent(finding.value(), 1), low, high);
          case MEMORY -> Units.precisely(finding.value(), "B");
          case ENERGY, TIME, POWER ->
              Units.within(finding.value(), interval, finding.quantity().symbol());
        };
  }

  static String limit(LimitCheck finding) {
    double value = finding.limit();
    return switch (finding.quantity()) {
      case ENERGY -> Units.joules(value);
      case TIME -> Units.seconds(value);
      case POWER -> Units.watts(value);
      case MEMORY -> Units.precisely(value, "B");
      case INCREASE -> Units.percent(value, 1);
    };
  }

  private static String sentence(Remedy remedy) {
    Alternative change = remedy.alternative();
    double saved = change.saving().joules();
    String saving = Units.part(saved, saved + change.energyJoules());
    return change.name()
        + (change.name().contains("fused") ? " (see 'joulegraph fuse')" : "")
        + " saves %s and takes %s".formatted(saving, Units.seconds(change.seconds()))
        + (remedy.passes() ? ": enough to pass." : ": not enough by itself.");
  }

  /** The members that say whether the budget is met. */
  public Json verdict(Json json) {
    Columns<LimitCheck> columns =
        columns()
            .add("interval", LimitCheck::interval)
            .add("limit", LimitCheck::limit)
            .add("verdict", LimitCheck::outcome);
    json.put("verdict", check.outcome())
        .put("passed", check.passed())
        .put("gate", check.terms().gate());
    return json.objects("checks", check.findings(), finding -> columns.json(json, finding));
  }

  @Override
  public void json(Json json) {
    verdict(json);
    json.objects(
        "remedies",
        remedies,
        remedy ->
            json.put("name", remedy.alternative().name())
                .put("energy_j", remedy.alternative().energyJoules())
                .put("time_s", remedy.alternative().seconds())
                .put("saving_j", remedy.alternative().saving().joules())
                .put("passes", remedy.passes()));
    json.put("summary", text());
    new EstimateReport(check.result()).json(json);
  }

  @Override
  public void csv(Csv csv) {
    columns()
        .add("low", finding -> finding.interval().low())
        .add("high", finding -> finding.interval().high())
        .add("limit", LimitCheck::limit)
        .add("verdict", LimitCheck::outcome)
        .csv(csv, check.findings());
  }

  @Override
  public Optional<MemoryFit> fit() {
    return Optional.of(MemoryFit.of(check.result()));
  }

  @Override
  public List<String> notes() {
    return check.undecidedPasses() && check.terms().gate() == Gate.EXPECTED
        ? List.of("joulegraph: --allow-undecided has no effect under the gate 'expected'.")
        : List.of();
  }

  @Override
  public ReportSubject subject() {
    return ReportSubject.of("", check.result());
  }

  private static Columns<LimitCheck> columns() {
    return new Columns<LimitCheck>()
        .add("subject", LimitCheck::subject)
        .add(
            "unit",
            each -> each.quantity() == Quantity.INCREASE ? "ratio" : each.quantity().symbol())
        .add("value", LimitCheck::value);
  }
}
