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
import java.util.function.IntToDoubleFunction;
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
    List<List<TaskProgress>> coRunners = RealisedSituations.coRunners(run);
    for (DeviceTimeline timeline : run.timelines) {
      for (int position = 0; position < timeline.started.size(); position++) {
        history(timeline, position);
        TaskProgress progress = timeline.started.get(position);
        interference(timeline, progress, coRunners.get(progress.index));
      }
      idle(timeline);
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

  private void history(DeviceTimeline timeline, int position) {
    TaskProgress progress = timeline.started.get(position);
    Signature alone = progress.task.activity().signature();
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
      int from = position - Math.max(0, Math.min(position, progress.effects[cause].reach()));
      add(
          true,
          timeline,
          progress,
          cause,
          test,
          () -> names(timeline.started.subList(from, position + 1)));
    }
  }

  private void interference(
      DeviceTimeline timeline, TaskProgress progress, List<TaskProgress> coRunners) {
    Realised element = elements.get(progress.index);
    Insensitivity test = Insensitivity.between(element.isolated(), element.signature(), confidence);
    if (!test.holds() && Arrays.stream(progress.lostSeconds).sum() > 0) {
      List<TaskProgress> near =
          coRunners.stream()
              .filter(other -> other.task.device() == progress.task.device())
              .toList();
      List<TaskProgress> together = new ArrayList<>(near.isEmpty() ? coRunners : near);
      together.add(progress);
      together.sort(Comparator.comparingInt(each -> each.index));
      int cause = strongest(index -> progress.lostSeconds[index]);
      add(false, timeline, progress, cause, test, () -> names(together));
    }
  }

  /** An idle element has only its Δs term, and the noise of the durations that set its gap. */
  private void idle(DeviceTimeline timeline) {
    double leaked = Math.abs(Arrays.stream(timeline.idleLeakedJoules).sum());
    if (leaked == 0) {
      return;
    }
    double watts = timeline.device.idleWatts();
    double variance =
        timeline.started.stream()
            .mapToDouble(each -> each.task.activity().signature().timeVariance())
            .sum();
    Insensitivity test =
        Insensitivity.between(
            Signature.of(watts, timeline.idleSeconds, 0).withNoise(Math.sqrt(2 * variance), 0),
            Signature.of(watts + leaked / timeline.idleSeconds, timeline.idleSeconds, 0),
            confidence);
    if (!test.holds()) {
      String name = "idle on " + timeline.device.name();
      String cause =
          run.mechanisms.get(strongest(index -> Math.abs(timeline.idleLeakedJoules[index]))).name();
      double joules = leaked * timeline.device.replicas();
      groups.put(
          List.of(name),
          new Group(true, "idle", cause, name, test, () -> names(timeline.started), 1, joules));
    }
  }

  private void add(
      boolean history,
      DeviceTimeline timeline,
      TaskProgress progress,
      int cause,
      Insensitivity test,
      Supplier<List<String>> composite) {
    Activity activity = progress.task.activity();
    String mechanism = run.mechanisms.get(cause).name();
    double joules = test.shiftJoules() * timeline.device.replicas();
    groups.merge(
        List.of(history, activity.type(), mechanism),
        new Group(history, activity.type(), mechanism, activity.name(), test, composite, 1, joules),
        Group::plus);
  }

  /** The index of the mechanism for which that size is largest. */
  private int strongest(IntToDoubleFunction size) {
    int best = 0;
    for (int index = 1; index < run.mechanisms.size(); index++) {
      best = size.applyAsDouble(index) > size.applyAsDouble(best) ? index : best;
    }
    return best;
  }

  private static List<String> names(List<TaskProgress> tasks) {
    return tasks.stream().map(each -> each.task.activity().name()).toList();
  }
}
