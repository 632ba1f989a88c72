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
  private final Map<Cause, Group> groups = new LinkedHashMap<>();

  /** What the elements of a group share. Idle elements are kept apart by their name. */
  private record Cause(boolean history, String type, String mechanism, String idleName) {}

  /** Only the worst of a group is described, since a prefix can be as long as the run. */
  private record Worst(
      String element, Insensitivity test, Supplier<List<TaskProgress>> composite) {}

  private record Group(Worst worst, int count, double joules) {
    Group plus(Group other) {
      boolean worse = other.worst.test.shiftJoules() > worst.test.shiftJoules();
      return new Group(worse ? other.worst : worst, count + other.count, joules + other.joules);
    }

    Violation of(Cause cause) {
      List<String> names =
          worst.composite.get().stream().map(each -> each.task.activity().name()).toList();
      String type = cause.type;
      return new Violation(
          cause.history, type, cause.mechanism, worst.element, worst.test, names, count, joules);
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
        interference(progress, coRunners.get(progress.index));
      }
      idle(timeline);
    }
    return groups.entrySet().stream()
        .map(each -> each.getValue().of(each.getKey()))
        .sorted(Comparator.comparingDouble(violation -> -violation.joules()))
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
      add(true, progress, cause, test, () -> timeline.started.subList(from, position + 1));
    }
  }

  private void interference(TaskProgress progress, List<TaskProgress> coRunners) {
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
      add(false, progress, cause, test, () -> together);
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
      Worst worst = new Worst(name, test, () -> timeline.started);
      groups.put(new Cause(true, "idle", cause, name), new Group(worst, 1, joules));
    }
  }

  private void add(
      boolean history,
      TaskProgress progress,
      int mechanism,
      Insensitivity test,
      Supplier<List<TaskProgress>> composite) {
    Activity activity = progress.task.activity();
    Cause cause = new Cause(history, activity.type(), run.mechanisms.get(mechanism).name(), "");
    double joules =
        test.shiftJoules() * run.timelines.get(progress.task.device()).device.replicas();
    groups.merge(
        cause, new Group(new Worst(activity.name(), test, composite), 1, joules), Group::plus);
  }

  /** The index of the mechanism for which that size is largest. */
  private int strongest(IntToDoubleFunction size) {
    int best = 0;
    for (int index = 1; index < run.mechanisms.size(); index++) {
      best = size.applyAsDouble(index) > size.applyAsDouble(best) ? index : best;
    }
    return best;
  }
}
