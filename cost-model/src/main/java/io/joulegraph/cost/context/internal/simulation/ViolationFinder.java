package io.joulegraph.cost.context.internal.simulation;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Evaluation.Realised;
import io.joulegraph.cost.context.Evaluation.Violation;
import io.joulegraph.cost.context.Insensitivity;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Applies both insensitivity tests to every element of a run, at the contexts that it met. */
final class ViolationFinder {
  private final EventSimulation run;
  private final List<Realised> elements;
  private final Confidence confidence;
  private final Map<List<Object>, Group> groups = new LinkedHashMap<>();

  /** Only the worst of a group is described, since a prefix can be as long as the run. */
  private record Group(
      boolean history,
      String type,
      String mechanism,
      String element,
      Insensitivity test,
      Supplier<List<String>> composite,
      int count,
      double joules) {
    Group plus(Group other) {
      Group worst = other.test.shiftJoules() > test.shiftJoules() ? other : this;
      return new Group(
          history,
          type,
          mechanism,
          worst.element,
          worst.test,
          worst.composite,
          count + other.count,
          joules + other.joules);
    }
  }

  ViolationFinder(EventSimulation run, List<Realised> elements, Confidence confidence) {
    this.run = run;
    this.elements = elements;
    this.confidence = confidence;
  }

  List<Violation> all() {
    List<List<TaskState>> company = RealisedSituations.company(run);
    for (DeviceState track : run.tracks) {
      for (int place = 0; place < track.started.size(); place++) {
        history(track, place);
        TaskState progress = track.started.get(place);
        interference(track, progress, company.get(progress.index));
      }
      idle(track);
    }
    return groups.values().stream()
        .sorted(Comparator.comparingDouble(group -> -group.joules()))
        .map(
            group ->
                new Violation(
                    group.history(),
                    group.type(),
                    group.mechanism(),
                    group.element(),
                    group.test(),
                    group.composite().get(),
                    group.count(),
                    group.joules()))
        .toList();
  }

  private void history(DeviceState track, int place) {
    TaskState progress = track.started.get(place);
    Signature alone = progress.job.activity().signature();
    Insensitivity test =
        Insensitivity.ofHistory(
            List.of(alone, elements.get(progress.index).isolated()), confidence);
    if (!test.holds()) {
      int cause =
          strongest(
              index ->
                  Math.abs(progress.leakedJoules[index])
                      + Math.abs(progress.effects[index].staticWatts()) * alone.seconds()
                      + Math.abs(progress.effects[index].seconds()) * alone.staticWatts()
                      + Math.abs(progress.effects[index].dynamicJoules()));
      int from = place - Math.max(0, Math.min(place, progress.effects[cause].reach()));
      add(true, track, progress, cause, test, () -> names(track.started.subList(from, place + 1)));
    }
  }

  private void interference(DeviceState track, TaskState progress, List<TaskState> company) {
    Realised element = elements.get(progress.index);
    Insensitivity test = Insensitivity.between(element.isolated(), element.signature(), confidence);
    if (!test.holds() && Arrays.stream(progress.lostSeconds).sum() > 0) {
      List<TaskState> near =
          company.stream().filter(other -> other.job.device() == progress.job.device()).toList();
      List<TaskState> together = new ArrayList<>(near.isEmpty() ? company : near);
      together.add(progress);
      together.sort(Comparator.comparingInt(each -> each.index));
      int cause = strongest(index -> progress.lostSeconds[index]);
      add(false, track, progress, cause, test, () -> names(together));
    }
  }

  /** An idle element has only its Δs term, and the noise of the durations that set its gap. */
  private void idle(DeviceState track) {
    double leaked = Math.abs(Arrays.stream(track.idleLeakedJoules).sum());
    if (leaked == 0) {
      return;
    }
    double watts = track.station.device().idleWatts();
    double variance =
        track.started.stream()
            .mapToDouble(each -> each.job.activity().signature().timeVariance())
            .sum();
    Insensitivity test =
        Insensitivity.between(
            Signature.of(watts, track.idleSeconds, 0).withNoise(Math.sqrt(2 * variance), 0),
            Signature.of(watts + leaked / track.idleSeconds, track.idleSeconds, 0),
            confidence);
    if (!test.holds()) {
      String name = "idle on " + track.station.device().name();
      String cause =
          run.mechanisms.get(strongest(index -> Math.abs(track.idleLeakedJoules[index]))).name();
      double joules = leaked * track.station.device().replicas();
      groups.put(
          List.of(name),
          new Group(true, "idle", cause, name, test, () -> names(track.started), 1, joules));
    }
  }

  private void add(
      boolean history,
      DeviceState track,
      TaskState progress,
      int cause,
      Insensitivity test,
      Supplier<List<String>> composite) {
    Activity activity = progress.job.activity();
    String mechanism = run.mechanisms.get(cause).name();
    double joules = test.shiftJoules() * track.station.device().replicas();
    groups.merge(
        List.of(history, activity.type(), mechanism),
        new Group(history, activity.type(), mechanism, activity.name(), test, composite, 1, joules),
        Group::plus);
  }

  private int strongest(java.util.function.IntToDoubleFunction size) {
    int best = 0;
    for (int index = 1; index < run.mechanisms.size(); index++) {
      best = size.applyAsDouble(index) > size.applyAsDouble(best) ? index : best;
    }
    return best;
  }

  private static List<String> names(List<TaskState> jobs) {
    return jobs.stream().map(each -> each.job.activity().name()).toList();
  }
}
