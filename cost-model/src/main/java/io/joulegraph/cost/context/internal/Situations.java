package io.joulegraph.cost.context.internal;

import io.joulegraph.cost.context.InteractionGraph;
import io.joulegraph.cost.context.Situation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/** The entry and runtime context of each job of a recorded run. */
final class Situations {
  /** How many predecessors a situation names, unless a longer prefix was characterised. */
  private static final int USUAL_PREFIX = 8;

  private Situations() {}

  static List<Situation> of(Simulation run, InteractionGraph graph) {
    int longest =
        graph.signatures().stream()
            .flatMap(signature -> signature.points().stream())
            .mapToInt(point -> point.situation().after().size())
            .reduce(USUAL_PREFIX, Math::max);
    List<List<Progress>> company = company(run);
    Situation[] situations = new Situation[run.all.size()];
    for (Track track : run.tracks) {
      List<String> ended = new ArrayList<>();
      PriorityQueue<Progress> open =
          new PriorityQueue<>(
              Comparator.comparingDouble((Progress each) -> each.endSeconds)
                  .thenComparingInt(each -> each.index));
      for (Progress progress : track.started) {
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
  static List<List<Progress>> company(Simulation run) {
    List<List<Progress>> company = new ArrayList<>();
    run.all.forEach(unused -> company.add(new ArrayList<>(0)));
    double instant = 1e-12 * run.seconds();
    for (List<Track> node : run.nodes) {
      List<Progress> open = new ArrayList<>();
      for (Progress next :
          node.stream()
              .flatMap(track -> track.started.stream())
              .filter(each -> each.endSeconds > each.startSeconds)
              .sorted(Comparator.comparingDouble(each -> each.startSeconds))
              .toList()) {
        open.removeIf(earlier -> earlier.endSeconds <= next.startSeconds + instant);
        for (Progress earlier : open) {
          company.get(earlier.index).add(next);
          company.get(next.index).add(earlier);
        }
        open.add(next);
      }
    }
    return company;
  }

  private static Situation.Company window(Progress own, Progress other) {
    double seconds = own.endSeconds - own.startSeconds;
    return new Situation.Company(
        other.job.activity().type(),
        other.job.device() == own.job.device(),
        Math.max(0, other.startSeconds - own.startSeconds) / seconds,
        Math.min(1, (other.endSeconds - own.startSeconds) / seconds));
  }
}
