package io.joulegraph.cost.context.internal.simulation;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.internal.Require;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.internal.text.UserText;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * A discrete-event simulation of one run of a DAG at mean durations. Between two events every
 * runtime context and every power is constant, so overlap windows come out exactly.
 */
public final class EventSimulation {
  /** Work this close to done, as a share of its whole, ends with the event at hand. */
  private static final double ROUNDING = 1e-12;

  final List<Mechanism> mechanisms;
  final List<DeviceTimeline> timelines = new ArrayList<>();
  final List<TaskProgress> all = new ArrayList<>();
  final Collection<List<DeviceTimeline>> nodes;
  private final List<List<TaskProgress>> successors = new ArrayList<>();
  private final PriorityQueue<TaskProgress> ready =
      new PriorityQueue<>(
          Comparator.comparingDouble((TaskProgress each) -> each.readySeconds)
              .thenComparingInt(each -> each.index));
  private final boolean recording;
  private double now;

  /** Runs the tasks. Their entry and exit contexts are kept only when recording. */
  EventSimulation(
      ContextSolver solver, List<SimulatedTask> tasks, List<Context> entries, boolean recording) {
    mechanisms = solver.mechanisms();
    this.recording = recording;
    Map<String, List<DeviceTimeline>> byNode = new LinkedHashMap<>();
    for (Device device : solver.devices()) {
      Hardware hardware = solver.hardware().apply(device.name());
      DeviceTimeline timeline =
          new DeviceTimeline(device, hardware, mechanisms, entries.get(timelines.size()));
      timelines.add(timeline);
      byNode.computeIfAbsent(hardware.node(), unused -> new ArrayList<>()).add(timeline);
    }
    nodes = byNode.values();
    for (SimulatedTask task : tasks) {
      all.add(new TaskProgress(all.size(), task, mechanisms.size()));
      successors.add(new ArrayList<>(1));
    }
    for (TaskProgress progress : all) {
      progress.task.before().forEach(earlier -> successors.get(earlier).add(progress));
      if (progress.waitingFor == 0) {
        ready.add(progress);
      }
    }
    for (int left = all.size(); left > 0; ) {
      left -= step();
    }
  }

  public double seconds() {
    return now;
  }

  public double energyJoules() {
    return timelines.stream().mapToDouble(each -> each.joules * each.device.replicas()).sum();
  }

  /** Advances to the next event, and returns how many tasks end there. */
  private int step() {
    while (!ready.isEmpty() && ready.element().readySeconds <= now) {
      TaskProgress next = ready.remove();
      timelines.get(next.task.device()).start(next, now, recording);
    }
    nodes.forEach(this::pace);
    double nextStart = ready.isEmpty() ? Double.POSITIVE_INFINITY : ready.element().readySeconds;
    double seconds = nextStart - now;
    TaskProgress first = null;
    for (DeviceTimeline timeline : timelines) {
      for (TaskProgress progress : timeline.running) {
        if (progress.workLeftSeconds / progress.pace <= seconds) {
          seconds = progress.workLeftSeconds / progress.pace;
          first = progress;
        }
      }
    }
    Require.finite("the time in this context", seconds);
    now = first == null ? nextStart : now + seconds;
    int ended = 0;
    for (DeviceTimeline timeline : timelines) {
      if (seconds > 0) {
        timeline.elapse(seconds);
      }
      for (int index = timeline.running.size() - 1; index >= 0; index--) {
        TaskProgress progress = timeline.running.get(index);
        if (progress.equals(first) || progress.workLeftSeconds <= ROUNDING * progress.seconds()) {
          end(timeline, timeline.running.remove(index));
          ended++;
        }
      }
    }
    return ended;
  }

  private void end(DeviceTimeline timeline, TaskProgress progress) {
    progress.endSeconds = now;
    if (recording) {
      progress.exit = timeline.describe(progress.task.activity());
    }
    for (TaskProgress successor : successors.get(progress.index)) {
      if (--successor.waitingFor == 0) {
        successor.readySeconds = now + successor.task.delaySeconds();
        ready.add(successor);
      }
    }
  }

  /** The mechanism that slows an element most sets its pace. */
  private void pace(List<DeviceTimeline> node) {
    List<Mechanism.Runner> runners = new ArrayList<>(2);
    List<@Nullable TaskProgress> owners = new ArrayList<>(2);
    for (DeviceTimeline timeline : node) {
      timeline.addRunners(runners, owners);
      timeline.running.forEach(progress -> progress.pace = 1);
    }
    for (int index = 0; index < mechanisms.size(); index++) {
      Mechanism mechanism = mechanisms.get(index);
      List<Double> paces = mechanism.paces(runners);
      if (!paces.isEmpty()
          && (paces.size() != runners.size() || !paces.stream().allMatch(pace -> pace > 0))) {
        throw new BadInputException(
            "the mechanism %s must give each runner a pace above 0, but gave %s"
                .formatted(UserText.quote(mechanism.name()), paces));
      }
      for (int runner = 0; runner < paces.size(); runner++) {
        TaskProgress owner = owners.get(runner);
        if (owner != null
            && paces.get(runner) < owner.pace
            && !owner.task.includesEffectOf(mechanism)) {
          owner.pace = paces.get(runner);
          owner.slowedBy = index;
        }
      }
    }
  }
}
