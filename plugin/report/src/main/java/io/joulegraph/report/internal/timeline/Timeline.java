package io.joulegraph.report.internal.timeline;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.schedule.Execution;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.report.internal.ReportSubject;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;

/**
 * A run at mean durations.
 *
 * @param notes what the picture simplifies
 */
public record Timeline(double seconds, List<DeviceTrack> tracks, List<String> notes) {
  /** Empty where the result has no run to show. */
  public static Optional<Timeline> of(ReportSubject subject) {
    return subject
        .schedule()
        .map(Timeline::of)
        .or(() -> subject.estimate().map(result -> new TimelineBuilder(result).build()));
  }

  private static Timeline of(Schedule schedule) {
    Map<String, DeviceTrack> tracks = new LinkedHashMap<>();
    for (Device device : schedule.devices()) {
      DeviceTrack track = new DeviceTrack(device, OptionalDouble.empty());
      track.lane(Task.DEFAULT_STREAM, false);
      tracks.put(device.name(), track);
    }
    Function<Task, String> kind =
        WorkKinds.ofTasks(schedule.executions().stream().map(Execution::task).toList());
    schedule
        .executions()
        .forEach(each -> add(tracks, each, each.task().stream(), kind.apply(each.task())));
    schedule.transitions().forEach(each -> add(tracks, each, "transitions", "transition"));
    return new Timeline(
        schedule.seconds(),
        tracks.values().stream().map(DeviceTrack::finished).toList(),
        List.of());
  }

  private static void add(
      Map<String, DeviceTrack> tracks, Execution run, String stream, String kind) {
    DeviceTrack track = Objects.requireNonNull(tracks.get(run.task().device()));
    Totals alone = run.task().work().totals();
    double joules = run.energyJoules() / track.device().replicas();
    Span span = new Span(run.task().name(), kind, run.startSeconds(), run.endSeconds(), joules);
    track.lane(stream, false).add(span);
    track
        .power()
        .add(run.startSeconds(), alone.seconds(), alone.staticJoules(), alone.dynamicJoules());
  }
}
