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

/** A recorded simulation, read as signatures. */
public final class SimulatedEvaluation implements Evaluation {
  private final EventSimulation run;
  private final List<Realised> elements = new ArrayList<>();
  private final Map<String, Context> exits = new LinkedHashMap<>();
  private final Supplier<Schedule> original;

  /** The jobs must be the original's tasks and then its transitions, in their order. */
  public SimulatedEvaluation(
      EventSimulation run,
      List<SimulatedTask> jobs,
      InteractionGraph graph,
      Supplier<Schedule> original) {
    this.run = run;
    this.original = original;
    List<Situation> situations = RealisedSituations.of(run, graph);
    for (TaskState progress : run.all) {
      elements.add(
          realised(progress, jobs.get(progress.index).activity(), situations.get(progress.index)));
    }
    run.tracks.forEach(track -> exits.put(track.station.device().name(), track.exit()));
  }

  private Realised realised(TaskState progress, Activity given, Situation situation) {
    SimulatedDevice station = run.tracks.get(progress.job.device()).station;
    Signature base = progress.job.activity().signature();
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
        error.add(error(station, index, effect));
      }
    }
    Situation measured = progress.job.measured();
    return new Realised(
        given,
        station.device().name(),
        progress.startSeconds,
        progress.endSeconds,
        situation,
        progress.exit,
        Rescaling.changed(
            base,
            Math.max(0, entered.staticWatts() + leakedWatts),
            entered.seconds(),
            entered.dynamicJoules()),
        there.withModelError(error),
        Collections.unmodifiableMap(effects),
        measured != null
            && (!measured.beside().isEmpty()
                || situation.beside().stream().noneMatch(Situation.Company::sameDevice)));
  }

  private Sensitivity error(SimulatedDevice station, int mechanism, Effect effect) {
    double share = station.hardware().get(Hardware.CONTEXT_ERROR, 0);
    return new Sensitivity(
        station.hardware().name() + "/context/" + run.mechanisms.get(mechanism).name(),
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
      for (DeviceState track : run.tracks) {
        double each = track.leakedJoules[index];
        for (TaskState progress : track.started) {
          Effect effect = progress.effects[index];
          each +=
              effect.staticWatts() * progress.seconds()
                  + (effect.seconds() + progress.lostSeconds[index])
                      * progress.job.activity().signature().staticWatts()
                  + effect.dynamicJoules();
        }
        sum += each * track.station.device().replicas();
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
    Signature[] level = new Signature[elements.size()];
    run.tracks.forEach(track -> level(track, level));
    Schedule schedule = original.get();
    Map<String, Integer> indices = new HashMap<>();
    Stream.concat(schedule.executions().stream(), schedule.transitions().stream())
        .forEach(each -> indices.put(each.task().name(), indices.size()));
    return schedule.withWork(
        run.tracks.stream().map(this::idling).toList(),
        task -> {
          int index = Objects.requireNonNull(indices.get(task.name()));
          Realised element = elements.get(index);
          return Rescaling.of(
              task.work(), element.activity().signature(), level[index], element.characterised());
        });
  }

  /** Gives the elements of each overlap group the one static power that the group averaged. */
  private void level(DeviceState track, Signature[] level) {
    List<TaskState> started = track.started;
    for (int first = 0; first < started.size(); ) {
      TaskState opener = started.get(first);
      double end = opener.endSeconds;
      double joules = opener.ownStaticJoules;
      int next = first + 1;
      while (next < started.size() && started.get(next).startSeconds < end) {
        end = Math.max(end, started.get(next).endSeconds);
        joules += started.get(next++).ownStaticJoules;
      }

      for (TaskState member : started.subList(first, next)) {
        Signature own = elements.get(member.index).signature();
        level[member.index] =
            next == first + 1
                ? own
                : Rescaling.changed(
                    own, joules / (end - opener.startSeconds), own.seconds(), own.dynamicJoules());
      }
      first = next;
    }
  }

  private Device idling(DeviceState track) {
    Device device = track.station.device();
    List<Sensitivity> error = new ArrayList<>(device.modelError());
    double watts = device.idleWatts();
    for (int index = 0; index < track.idleLeakedJoules.length; index++) {
      if (track.idleLeakedJoules[index] != 0) {
        double shift = track.idleLeakedJoules[index] / track.idleSeconds;
        watts += shift;
        error.add(error(track.station, index, new Effect(shift, 0, 0, 0)));
      }
    }
    return new Device(device.name(), Math.max(0, watts), device.replicas(), error);
  }
}
