package io.joulegraph.cost.context.internal.simulation;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Evaluation;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.InteractionGraph;
import io.joulegraph.cost.context.Mechanism.Effect;
import io.joulegraph.cost.context.Situation;
import io.joulegraph.cost.context.Trace;
import io.joulegraph.cost.context.internal.Rescaling;
import io.joulegraph.cost.schedule.Schedule;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The result of a recorded simulation: each element's realised signature, and the totals. */
public final class SimulatedEvaluation implements Evaluation {
  private final EventSimulation run;
  private final List<Realised> elements = new ArrayList<>();
  private final Map<String, Context> exits = new LinkedHashMap<>();
  private final Supplier<Schedule> original;

  /** The tasks must be the original's tasks and then its transitions, in their order. */
  public SimulatedEvaluation(
      EventSimulation run,
      List<SimulatedTask> tasks,
      InteractionGraph graph,
      Supplier<Schedule> original) {
    this.run = run;
    this.original = original;
    List<Situation> situations = RealisedSituations.of(run, graph);
    for (TaskProgress progress : run.all) {
      elements.add(
          realised(progress, tasks.get(progress.index).activity(), situations.get(progress.index)));
    }
    run.timelines.forEach(timeline -> exits.put(timeline.device.name(), timeline.exit()));
  }

  private Realised realised(TaskProgress progress, Activity given, Situation situation) {
    DeviceTimeline timeline = run.timelines.get(progress.task.device());
    Signature base = progress.task.activity().signature();
    Signature entered = progress.entered.signature();
    double seconds = progress.seconds();
    Signature there =
        Rescaling.changed(base, progress.staticWatts(), seconds, entered.dynamicJoules());
    List<Sensitivity> error = new ArrayList<>(there.modelError());
    Map<String, Effect> effects = new LinkedHashMap<>();
    double leakedWatts = 0;
    for (int index = 0; index < progress.effects.length; index++) {
      double leaked = seconds > 0 ? progress.leakedJoules[index] / seconds : 0;
      leakedWatts += leaked;
      Effect effect =
          progress.effects[index].plus(new Effect(leaked, progress.lostSeconds[index], 0, 0));
      if (!effect.isNone()) {
        effects.put(run.mechanisms.get(index).name(), effect);
        error.add(error(timeline.hardware, index, effect));
      }
    }
    Situation measured = progress.task.measured();
    boolean alone = situation.beside().stream().noneMatch(Situation.Company::sameDevice);
    double watts = Math.max(0, entered.staticWatts() + leakedWatts);
    return new Realised(
        given,
        timeline.device.name(),
        progress.startSeconds,
        progress.endSeconds,
        situation,
        progress.exit,
        Rescaling.changed(base, watts, entered.seconds(), entered.dynamicJoules()),
        there.withModelError(error),
        Collections.unmodifiableMap(effects),
        measured != null && (alone || !measured.beside().isEmpty()));
  }

  private Sensitivity error(Hardware hardware, int mechanism, Effect effect) {
    double share = hardware.get(Hardware.CONTEXT_ERROR, 0);
    return new Sensitivity(
        hardware.name() + "/context/" + run.mechanisms.get(mechanism).name(),
        share * effect.staticWatts(),
        share * effect.seconds(),
        share * effect.dynamicJoules());
  }

  /** Each element's trace, marked as measured where it ran. */
  public List<Trace> tracesMeasuredHere() {
    return run.all.stream().map(progress -> progress.measuredHere).toList();
  }

  @Override
  public List<Realised> elements() {
    return Collections.unmodifiableList(elements);
  }

  @Override
  public double seconds() {
    return run.seconds();
  }

  @Override
  public double energyJoules() {
    return run.energyJoules();
  }

  @Override
  public Map<String, Context> exits() {
    return Collections.unmodifiableMap(exits);
  }

  @Override
  public Map<String, Double> joulesByMechanism() {
    Map<String, Double> joules = new LinkedHashMap<>();
    for (int index = 0; index < run.mechanisms.size(); index++) {
      double sum = 0;
      for (DeviceTimeline timeline : run.timelines) {
        double each = timeline.leakedJoules[index];
        for (TaskProgress progress : timeline.started) {
          Effect effect = progress.effects[index];
          each +=
              effect.staticWatts() * progress.seconds()
                  + (effect.seconds() + progress.lostSeconds[index])
                      * progress.task.activity().signature().staticWatts()
                  + effect.dynamicJoules();
        }
        sum += each * timeline.device.replicas();
      }
      if (sum != 0) {
        joules.put(run.mechanisms.get(index).name(), sum);
      }
    }
    return joules;
  }

  @Override
  public List<Violation> violations(Confidence confidence) {
    return new ViolationFinder(run, elements, confidence).all();
  }

  @Override
  public Schedule schedule() {
    Signature[] averaged = new Signature[elements.size()];
    run.timelines.forEach(timeline -> averageStaticPower(timeline, averaged));
    Schedule schedule = original.get();
    Map<String, Integer> indices = new HashMap<>();
    Stream.concat(schedule.executions().stream(), schedule.transitions().stream())
        .forEach(each -> indices.put(each.task().name(), indices.size()));
    return schedule.withWork(
        run.timelines.stream().map(this::idling).toList(),
        task -> {
          int index = Objects.requireNonNull(indices.get(task.name()));
          Realised element = elements.get(index);
          Signature before = element.activity().signature();
          return Rescaling.of(task.work(), before, averaged[index], element.characterised());
        });
  }

  /** Gives the elements of each overlap group the one static power that the group averaged. */
  private void averageStaticPower(DeviceTimeline timeline, Signature[] averaged) {
    List<TaskProgress> started = timeline.started;
    for (int first = 0; first < started.size(); ) {
      TaskProgress opener = started.get(first);
      double end = opener.endSeconds;
      double joules = opener.ownStaticJoules;
      int next = first + 1;
      while (next < started.size() && started.get(next).startSeconds < end) {
        end = Math.max(end, started.get(next).endSeconds);
        joules += started.get(next++).ownStaticJoules;
      }

      for (TaskProgress member : started.subList(first, next)) {
        Signature own = elements.get(member.index).signature();
        double watts = joules / (end - opener.startSeconds);
        averaged[member.index] =
            next == first + 1
                ? own
                : Rescaling.changed(own, watts, own.seconds(), own.dynamicJoules());
      }
      first = next;
    }
  }

  private Device idling(DeviceTimeline timeline) {
    Device device = timeline.device;
    List<Sensitivity> error = new ArrayList<>(device.modelError());
    double watts = device.idleWatts();
    for (int index = 0; index < timeline.idleLeakedJoules.length; index++) {
      if (timeline.idleLeakedJoules[index] != 0) {
        double shift = timeline.idleLeakedJoules[index] / timeline.idleSeconds;
        watts += shift;
        error.add(error(timeline.hardware, index, new Effect(shift, 0, 0, 0)));
      }
    }
    return new Device(device.name(), Math.max(0, watts), device.replicas(), error);
  }
}
