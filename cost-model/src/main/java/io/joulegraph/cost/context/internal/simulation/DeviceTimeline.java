package io.joulegraph.cost.context.internal.simulation;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.internal.Require;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.Trace;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** One device during a simulation: what runs on it, its mechanisms' states and its energy. */
final class DeviceTimeline {
  final Device device;
  final Hardware hardware;
  final List<TaskProgress> running = new ArrayList<>(2);

  /** In order of start. */
  final List<TaskProgress> started = new ArrayList<>();

  /** What each mechanism has added to the energy of idle elements. */
  final double[] idleLeakedJoules;

  /** What each has added to the static energy of the whole device. */
  final double[] leakedJoules;

  double idleSeconds;
  double joules;

  private final List<Mechanism> mechanisms;
  private final List<Mechanism.@Nullable State> states = new ArrayList<>();
  private final Mechanism.Runner idle;

  DeviceTimeline(Device device, Hardware hardware, List<Mechanism> mechanisms, Context entry) {
    this.device = device;
    this.hardware = hardware;
    this.mechanisms = mechanisms;
    mechanisms.forEach(each -> states.add(each.enter(hardware, entry).orElse(null)));
    idleLeakedJoules = new double[mechanisms.size()];
    leakedJoules = new double[mechanisms.size()];
    Signature ready = Signature.of(device.idleWatts(), 0, 0);
    idle = runner(Activity.of("idle", ready, Trace.EMPTY));
  }

  void start(TaskProgress progress, double now, boolean recording) {
    Activity activity = progress.task.activity();
    if (recording) {
      progress.entry = describe(activity);
    }
    for (int index = 0; index < states.size(); index++) {
      Mechanism.State state = states.get(index);
      if (state != null) {
        if (recording) {
          progress.measuredHere = state.measuredHere(activity.withTrace(progress.measuredHere));
        }
        Mechanism.Effect effect = state.start(activity);
        if (!progress.task.includesEffectOf(mechanisms.get(index))) {
          progress.effects[index] = effect;
        }
      }
    }
    progress.enter(now);
    joules += progress.entered.signature().dynamicJoules();
    running.add(progress);
    started.add(progress);
  }

  void addRunners(List<Mechanism.Runner> runners, List<@Nullable TaskProgress> owners) {
    if (running.isEmpty()) {
      runners.add(idle);
      owners.add(null);
    }
    for (TaskProgress progress : running) {
      runners.add(runner(progress.entered));
      owners.add(progress);
    }
  }

  /** Static power is drawn once, however many elements run. */
  void elapse(double seconds) {
    boolean busy = !running.isEmpty();
    double ready = busy ? 0 : device.idleWatts();
    double dynamic = 0;
    for (TaskProgress progress : running) {
      ready = Math.max(ready, progress.entered.signature().staticWatts());
      dynamic += progress.pace * progress.entered.dynamicWatts();
    }
    double watts = ready;
    for (int index = 0; index < states.size(); index++) {
      Mechanism.State state = states.get(index);
      double shift = state == null ? 0 : state.elapse(seconds, ready, dynamic, busy);
      if (shift != 0 && !measured(mechanisms.get(index))) {
        Require.finite("a mechanism's effect on static power", shift);
        shift = Math.max(-watts, shift);
        watts += shift;
        leakedJoules[index] += shift * seconds;
        idleLeakedJoules[index] += busy ? 0 : shift * seconds;
        for (TaskProgress progress : running) {
          progress.leakedJoules[index] += shift * seconds;
        }
      }
    }
    joules += watts * seconds;
    idleSeconds += busy ? 0 : seconds;
    for (TaskProgress progress : running) {
      progress.staticJoules += watts * seconds;
      progress.ownStaticJoules += watts * seconds / running.size();
      progress.workLeftSeconds -= progress.pace * seconds;
      if (progress.pace < 1) {
        progress.lostSeconds[progress.slowedBy] += (1 - progress.pace) * seconds;
      }
    }
  }

  private boolean measured(Mechanism mechanism) {
    for (TaskProgress progress : running) {
      if (progress.task.includesEffectOf(mechanism)) {
        return true;
      }
    }
    return false;
  }

  Context describe(Activity activity) {
    return context((state, variables) -> state.describe(activity, variables));
  }

  Context exit() {
    return context(Mechanism.State::save);
  }

  /** The exit context after endless repeats of this run. The states must not be used again. */
  Context settled() {
    return context(
        (state, variables) -> {
          state.settle();
          state.save(variables);
        });
  }

  private Context context(BiConsumer<Mechanism.State, Map<String, Double>> writer) {
    Map<String, Double> variables = new LinkedHashMap<>();
    for (Mechanism.State state : states) {
      if (state != null) {
        writer.accept(state, variables);
      }
    }
    return new Context(variables);
  }

  private Mechanism.Runner runner(Activity activity) {
    return new Mechanism.Runner(activity, device, hardware);
  }
}
