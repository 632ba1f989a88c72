package io.joulegraph.cost.context.internal.simulation;

import io.joulegraph.cost.context.InteractionGraph;
import io.joulegraph.cost.context.Situation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/** The entry and runtime context of each job of a recorded run. */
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
    List<List<TaskState>> company = company(run);
    Situation[] situations = new Situation[run.all.size()];
    for (DeviceState track : run.tracks) {
      List<String> ended = new ArrayList<>();
      PriorityQueue<TaskState> open =
          new PriorityQueue<>(
              Comparator.comparingDouble((TaskState each) -> each.endSeconds)
                  .thenComparingInt(each -> each.index));
      for (TaskState progress : track.started) {
        while (!open.isEmpty() && open.element().endSeconds <= progress.startSeconds) {
          ended.add(open.remove().job.activity().type());
        }
        open.add(progress);
        situations[progress.index] =
            new Situation(
                progress.entry,
                ended.subList(Math.max(0, ended.size() - longest), ended.size()),
                company.get(progress.index).stream()
                    .map(other -> window(progress, other))
                    .toList());
      }
    }
    return List.of(situations);
  }

  /** For each job, those of its node that run at some time when it does. */
  static List<List<TaskState>> company(EventSimulation run) {
    List<List<TaskState>> company = new ArrayList<>();
    run.all.forEach(unused -> company.add(new ArrayList<>(0)));
    double instant = 1e-12 * run.seconds();
    for (List<DeviceState> node : run.nodes) {
      List<TaskState> open = new ArrayList<>();
      for (TaskState next :
          node.stream()
              .flatMap(track -> track.started.stream())
              .filter(each -> each.endSeconds > each.startSeconds)
              .sorted(Comparator.comparingDouble(each -> each.startSeconds))
              .toList()) {
        open.removeIf(earlier -> earlier.endSeconds <= next.startSeconds + instant);
        for (TaskState earlier : open) {
          company.get(earlier.index).add(next);
          company.get(next.index).add(earlier);
        }
        open.add(next);
      }
    }
    return company;
  }

  private static Situation.Company window(TaskState own, TaskState other) {
    double seconds = own.endSeconds - own.startSeconds;
    return new Situation.Company(
        other.job.activity().type(),
        other.job.device() == own.job.device(),
        Math.max(0, other.startSeconds - own.startSeconds) / seconds,
        Math.min(1, (other.endSeconds - own.startSeconds) / seconds));
  }
}
