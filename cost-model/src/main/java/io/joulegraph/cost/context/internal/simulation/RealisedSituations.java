package io.joulegraph.cost.context.internal.simulation;

import io.joulegraph.cost.context.InteractionGraph;
import io.joulegraph.cost.context.Situation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/** The entry and runtime context of each task of a recorded run. */
final class RealisedSituations {
  /** How many predecessors a situation names, unless a longer prefix was characterised. */
  private static final int USUAL_PREFIX = 8;

  private RealisedSituations() {}

  static List<Situation> of(EventSimulation run, InteractionGraph graph) {
    int longest =
        graph.signatures().stream()
            .flatMap(signature -> signature.points().stream())
            .mapToInt(point -> point.situation().after().size())
            .reduce(USUAL_PREFIX, Math::max);
    List<List<TaskProgress>> coRunners = coRunners(run);
    Situation[] situations = new Situation[run.all.size()];
    for (DeviceTimeline timeline : run.timelines) {
      List<String> ended = new ArrayList<>();
      PriorityQueue<TaskProgress> open =
          new PriorityQueue<>(
              Comparator.comparingDouble((TaskProgress each) -> each.endSeconds)
                  .thenComparingInt(each -> each.index));
      for (TaskProgress progress : timeline.started) {
        while (!open.isEmpty() && open.element().endSeconds <= progress.startSeconds) {
          ended.add(open.remove().task.activity().type());
        }
        open.add(progress);
        List<String> after = ended.subList(Math.max(0, ended.size() - longest), ended.size());
        List<Situation.Company> beside =
            coRunners.get(progress.index).stream().map(other -> window(progress, other)).toList();
        situations[progress.index] = new Situation(progress.entry, after, beside);
      }
    }
    return List.of(situations);
  }

  /** For each task, the tasks of its node that overlap it in time. */
  static List<List<TaskProgress>> coRunners(EventSimulation run) {
    List<List<TaskProgress>> coRunners = new ArrayList<>();
    run.all.forEach(unused -> coRunners.add(new ArrayList<>(0)));
    double instant = 1e-12 * run.seconds();
    for (List<DeviceTimeline> node : run.nodes) {
      List<TaskProgress> open = new ArrayList<>();
      List<TaskProgress> tasks = new ArrayList<>();
      node.forEach(timeline -> tasks.addAll(timeline.started));
      tasks.removeIf(each -> each.endSeconds <= each.startSeconds);
      tasks.sort(Comparator.comparingDouble(each -> each.startSeconds));
      for (TaskProgress next : tasks) {
        open.removeIf(earlier -> earlier.endSeconds <= next.startSeconds + instant);
        for (TaskProgress earlier : open) {
          coRunners.get(earlier.index).add(next);
          coRunners.get(next.index).add(earlier);
        }
        open.add(next);
      }
    }
    return coRunners;
  }

  private static Situation.Company window(TaskProgress own, TaskProgress other) {
    double seconds = own.endSeconds - own.startSeconds;
    return new Situation.Company(
        other.task.activity().type(),
        other.task.device() == own.task.device(),
        Math.max(0, other.startSeconds - own.startSeconds) / seconds,
        Math.min(1, (other.endSeconds - own.startSeconds) / seconds));
  }
}
