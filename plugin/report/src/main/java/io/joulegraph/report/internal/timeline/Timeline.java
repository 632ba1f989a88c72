package io.joulegraph.report.internal.timeline;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.schedule.Execution;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.passes.internal.estimate.Cost;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.estimate.Overhead;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.function.Function;

/**
 * A run at mean durations.
 *
 * @param notes what the picture simplifies
 */
public record Timeline(double seconds, List<Track> tracks, List<String> notes) {
  public static Timeline of(Analysis analysis) {
    return analysis
        .plan()
        .map(planned -> PlanTimeline.of(planned.estimate(), analysis.estimate().nodes()))
        .orElseGet(() -> ofPass(analysis));
  }

  public static Timeline of(Schedule schedule) {
    Map<String, Track> tracks = new LinkedHashMap<>();
    schedule
        .devices()
        .forEach(device -> tracks.put(device.name(), new Track(device, OptionalDouble.empty())));
    tracks.values().forEach(track -> track.lane(Task.DEFAULT_STREAM, false));
    Function<Task, String> kind =
        Kinds.ofTasks(schedule.executions().stream().map(Execution::task).toList());
    schedule
        .executions()
        .forEach(each -> add(tracks, each, each.task().stream(), kind.apply(each.task())));
    schedule.transitions().forEach(each -> add(tracks, each, "transitions", "transition"));
    return new Timeline(
        schedule.seconds(), tracks.values().stream().map(Track::finished).toList(), List.of());
  }

  private static void add(Map<String, Track> tracks, Execution run, String stream, String kind) {
    Track track = Objects.requireNonNull(tracks.get(run.task().device()));
    Totals alone = run.task().work().totals();
    track
        .lane(stream, false)
        .add(
            new Span(
                run.task().name(),
                kind,
                run.startSeconds(),
                run.endSeconds(),
                run.energyJoules() / track.device().replicas()));
    track
        .power()
        .add(run.startSeconds(), alone.seconds(), alone.staticJoules(), alone.dynamicJoules());
  }

  private static Timeline ofPass(Analysis analysis) {
    Track track =
        new Track(
            Device.of(analysis.target().gpu().id(), analysis.prices().staticWatts()),
            OptionalDouble.of(analysis.prices().powerLimitWatts()));
    List<String> notes = new ArrayList<>();
    double now = 0;
    for (NodeEstimate node : analysis.estimate().nodes()) {
      now = append(track, now, node.node().name(), Kinds.of(node), node.cost());
    }
    if (analysis.estimate().nodes().stream().anyMatch(node -> node.node().executions() > 1)) {
      notes.add("All runs of a node in a loop are drawn as one.");
    }
    for (Overhead overhead : analysis.estimate().overheads()) {
      if (overhead.cost().seconds() > 0) {
        now = append(track, now, overhead.cause(), overhead.kind(), overhead.cost());
        notes.add(
            "The time spent "
                + overhead.cause()
                + " lies between the kernels, but is drawn after them.");
      }
    }
    if (analysis.estimate().isPartial()) {
      notes.add("Unpriced nodes are missing.");
    }
    return new Timeline(now, List.of(track.finished()), notes);
  }

  private static double append(Track track, double start, String name, String kind, Cost cost) {
    double end = start + cost.seconds();
    if (cost.seconds() > 0) {
      track
          .lane(Task.DEFAULT_STREAM, false)
          .add(new Span(name, kind, start, end, cost.energyJoules()));
      track.power().add(start, cost.seconds(), cost.staticJoules(), cost.dynamicJoules());
    }
    return end;
  }
}
