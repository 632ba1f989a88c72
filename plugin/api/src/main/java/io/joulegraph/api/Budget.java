package io.joulegraph.api;

import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.annotate.BudgetTerms;
import io.joulegraph.passes.internal.annotate.Gate;
import io.joulegraph.passes.internal.annotate.Limit;
import io.joulegraph.passes.internal.annotate.Quantity;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.ir.Lazy;
import io.joulegraph.passes.internal.search.budget.BudgetCheck;
import io.joulegraph.passes.internal.search.budget.LimitCheck;
import io.joulegraph.report.internal.estimate.CheckReport;
import io.joulegraph.report.internal.estimate.JunitXml;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Limits to hold an estimate to. Amounts are written with their units: {@code 250mJ}, {@code 0.5
 * Wh}, {@code 40 ms}. Every method returns a new budget.
 */
public final class Budget {
  /** No limits beyond those that the model stores. */
  public static final Budget NONE = new Budget(BudgetTerms.NONE, Optional.empty(), false);

  private final BudgetTerms terms;
  private final Optional<BudgetCheck.Baseline> baseline;
  private final boolean undecidedPasses;

  private Budget(
      BudgetTerms terms, Optional<BudgetCheck.Baseline> baseline, boolean undecidedPasses) {
    this.terms = terms;
    this.baseline = baseline;
    this.undecidedPasses = undecidedPasses;
  }

  public Budget maxEnergy(String amount) {
    return with(new Limit(Quantity.ENERGY, amount, ""));
  }

  public Budget maxTime(String amount) {
    return with(new Limit(Quantity.TIME, amount, ""));
  }

  /** The peak of all GPUs together. */
  public Budget maxPower(String amount) {
    return with(new Limit(Quantity.POWER, amount, ""));
  }

  /** What one GPU may hold, such as {@code 24GB}; or {@code gpu}, for the memory that it has. */
  public Budget maxMemory(String amount) {
    return with(new Limit(Quantity.MEMORY, amount, ""));
  }

  /**
   * What is held against each limit: the {@code interval}, or the {@code expected} figure, which
   * leaves only a partial estimate undecided. By default the model's stored gate, or else the
   * interval.
   */
  public Budget gate(String name) {
    return new Budget(
        new BudgetTerms(terms.limits(), Optional.of(Gate.named(name))), baseline, undecidedPasses);
  }

  /** For each module whose path fits a pattern such as {@code encoder/layer.*}. */
  public Budget maxLayerEnergy(String layers, String amount) {
    return with(new Limit(Quantity.ENERGY, amount, layers));
  }

  /** At most that much more energy than an earlier version, as in {@code 5%}. */
  public Budget maxIncrease(Estimate old, String share) {
    return new Budget(
        terms,
        Optional.of(new BudgetCheck.Baseline(old.result(), Quantity.INCREASE.parse(share))),
        undecidedPasses);
  }

  /** Passes a limit that lies inside the interval. A partial estimate still never passes. */
  public Budget allowUndecided() {
    return new Budget(terms, baseline, true);
  }

  /** Holds the estimate to these limits and to those that its model stores. */
  public Result check(Estimate estimate) {
    return JavaNames.call(
        () ->
            new Result(
                BudgetCheck.of(estimate.result(), terms, baseline, undecidedPasses)
                    .requireLimits()));
  }

  private Budget with(Limit limit) {
    return new Budget(
        new BudgetTerms(List.of(limit), Optional.empty()).over(terms), baseline, undecidedPasses);
  }

  /** How an estimate fared. Its text has a line for each limit. */
  public static final class Result {
    private final BudgetCheck check;

    /** Remedies take several more estimates, so they wait until a report is asked for. */
    private final Lazy<CheckReport> report;

    private Result(BudgetCheck check) {
      this.check = check;
      report = new Lazy<>(() -> CheckReport.of(check));
    }

    /** Whether the model or the baseline has unpriced nodes. Such a check never passes. */
    public boolean isPartial() {
      return check.isPartial();
    }

    public boolean passed() {
      return check.passed();
    }

    /** {@code pass}, {@code fail} or {@code undecided}. */
    public String verdict() {
      return UserText.spelling(check.outcome());
    }

    /**
     * Writes the model with the estimate and the limits in its metadata, whether or not it passed.
     * Ask {@link #passed} first to keep a model that fails from being shipped.
     */
    public void writeAnnotated(Path file) {
      annotated().write(file);
    }

    /** The model with the estimate and the limits, whether or not it passed. */
    public AnnotatedModel annotated() {
      return new AnnotatedModel(check.result(), check.terms());
    }

    public Report report() {
      return new Report("check", report.get());
    }

    /** Writes a test case for each limit, as CI servers read them. */
    public void writeJunit(Path file) {
      AtomicFile.write(file, JunitXml.of(report.get()));
    }

    @Override
    public String toString() {
      return MemoryFit.of(check.result()).line()
          + check.findings().stream().map(Result::line).collect(Collectors.joining("\n"))
          + (check.isPartial() ? "\nSome nodes are unpriced." : "");
    }

    private static String line(LimitCheck finding) {
      double scale = finding.quantity() == Quantity.INCREASE ? 100 : 1;
      return String.format(
          Locale.ROOT,
          "%s: %s is %.3g %s (%.3g to %.3g), and the limit is %.3g",
          UserText.spelling(finding.outcome()),
          finding.subject(),
          scale * finding.value(),
          finding.quantity().symbol(),
          scale * finding.interval().low(),
          scale * finding.interval().high(),
          scale * finding.limit());
    }
  }
}
