package io.joulegraph.report.internal.page;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.report.internal.timeline.Timeline;
import java.util.Optional;

/**
 * What a page and a trace look into, beyond the command's own result.
 *
 * @param caption which of the result's alternatives it is; empty if it is the result itself
 */
public record Subject(String caption, Optional<Analysis> analysis, Optional<Schedule> schedule) {
  public static final Subject NONE = new Subject("", Optional.empty(), Optional.empty());

  public static Subject of(Analysis analysis) {
    return new Subject("", Optional.of(analysis), Optional.empty());
  }

  public static Subject of(Schedule schedule) {
    return new Subject("", Optional.empty(), Optional.of(schedule));
  }

  /** For one alternative among several, as in "the fused model". */
  public Subject called(String name) {
    return new Subject(name, analysis, schedule);
  }

  public Optional<Timeline> timeline() {
    return schedule.map(Timeline::of).or(() -> analysis.map(Timeline::of));
  }
}
