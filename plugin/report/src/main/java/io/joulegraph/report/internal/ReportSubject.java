package io.joulegraph.report.internal;

import io.joulegraph.cost.calculus.Samples;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.passes.internal.engine.EstimateResult;
import java.util.Optional;

/**
 * The run that a result's page, trace, samples and rates describe: the estimate itself, or the best
 * that a search found.
 *
 * @param caption which of the result's alternatives the estimate is; empty if it is the result
 *     itself
 * @param schedule where that is not the estimate's own
 * @param scheduleCaption which alternative that schedule is; empty if it is the result itself
 */
public record ReportSubject(
    String caption,
    Optional<EstimateResult> estimate,
    Optional<Schedule> schedule,
    String scheduleCaption) {
  public static final ReportSubject NONE =
      new ReportSubject("", Optional.empty(), Optional.empty(), "");

  public static ReportSubject of(String caption, EstimateResult estimate) {
    return new ReportSubject(caption, Optional.of(estimate), Optional.empty(), "");
  }

  public static ReportSubject of(String caption, Schedule schedule) {
    return new ReportSubject(caption, Optional.empty(), Optional.of(schedule), "");
  }

  /** Which alternative is run, as in " of the best plan"; empty if it is the result itself. */
  public String ofWhat() {
    String name = scheduleCaption.isEmpty() ? caption : scheduleCaption;
    return name.isEmpty() ? "" : " of " + name;
  }

  public boolean isEmpty() {
    return estimate.isEmpty() && schedule.isEmpty();
  }

  public Totals totals() {
    return schedule.map(Schedule::totals).orElseGet(() -> estimate.orElseThrow().totals());
  }

  public Samples sample(int runs, long seed) {
    return schedule
        .map(own -> own.sample(runs, seed))
        .orElseGet(() -> estimate.orElseThrow().sample(runs, seed));
  }
}
