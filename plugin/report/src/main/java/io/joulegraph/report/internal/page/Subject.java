package io.joulegraph.report.internal.page;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.Serving;
import io.joulegraph.api.internal.frontier.FrontierStudy;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.TaskFile;
import io.joulegraph.passes.internal.frontier.FrontierPoint;
import io.joulegraph.passes.internal.frontier.OperatingFrontier;
import io.joulegraph.report.internal.timeline.Timeline;
import java.util.Optional;

/**
 * What a page and a trace look into, beyond the command's own result.
 *
 * @param caption which of the result's alternatives it is; empty if it is the result itself
 * @param scheduleCaption which the schedule is, where that is not the one analysed; else empty
 * @param summed whether the analysis adds up different passes, and so has no one timeline
 */
public record Subject(
    String caption,
    Optional<Analysis> analysis,
    Optional<Schedule> schedule,
    String scheduleCaption,
    boolean summed) {
  public static final Subject NONE = new Subject("", Optional.empty(), Optional.empty(), "", false);

  public static Subject of(Analysis analysis) {
    return new Subject("", Optional.of(analysis), Optional.empty(), "", false);
  }

  public static Subject of(Schedule schedule) {
    return new Subject("", Optional.empty(), Optional.of(schedule), "", false);
  }

  public static Subject of(Serving serving) {
    return new Subject("", Optional.of(serving.analysis()), Optional.empty(), "", true);
  }

  /** The chosen point, or else the cheapest. */
  public static Subject of(FrontierStudy study) {
    OperatingFrontier frontier = study.frontier();
    FrontierPoint point =
        frontier.chosen().orElse(frontier.points().get(frontier.points().size() - 1)).point();
    String name =
        (frontier.chosen().isPresent() ? "the chosen point" : "the cheapest point")
            + (point.samples() > 1 ? ", all " + point.samples() + " samples" : "");
    Optional<Analysis> analysis = study.analysis().apply(point);
    if (analysis.isPresent() && analysis.get().plan().isEmpty()) {
      return of(analysis.get()).called(name);
    }
    Schedule schedule = TaskFile.parse(point.taskFile().get()).schedule();
    return analysis.isPresent()
        ? new Subject("the plan as given", analysis, Optional.of(schedule), name, false)
        : of(schedule).called(name);
  }

  /** For one alternative among several, as in "the fused model". */
  public Subject called(String name) {
    return new Subject(name, analysis, schedule, scheduleCaption, summed);
  }

  public Optional<Timeline> timeline() {
    return summed
        ? Optional.empty()
        : schedule.map(Timeline::of).or(() -> analysis.map(Timeline::of));
  }
}
