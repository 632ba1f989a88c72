package io.joulegraph.cost.context.internal.simulation;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.internal.Require;
import io.joulegraph.cost.context.Context;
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
 * One run of a DAG at mean durations, from event to event. Between two events every runtime context
 * and every draw is level, so overlap windows come out exactly.
 */
public final class EventSimulation {
  /** Work this close to done, as a share of its whole, ends with the event at hand. */
  private static final double ROUNDING = 1e-12;

  final List<Mechanism> mechanisms;
  final List<DeviceState> tracks = new ArrayList<>();
  final List<TaskState> all = new ArrayList<>();
  final Collection<List<DeviceState>> nodes;
  private final List<List<TaskState>> followers = new ArrayList<>();
  private final PriorityQueue<TaskState> ready =
      new PriorityQueue<>(
          Comparator.comparingDouble((TaskState each) -> each.readySeconds)
              .thenComparingInt(each -> each.index));
  private final boolean recording;
  private double now;

  /** Runs the jobs. Only a recording keeps each one's contexts. */
  EventSimulation(
      List<SimulatedTask> jobs,
      List<SimulatedDevice> stations,
      List<Mechanism> mechanisms,
      List<Context> entries,
      boolean recording) {
    this.mechanisms = mechanisms;
    this.recording = recording;
    Map<String, List<DeviceState>> byNode = new LinkedHashMap<>();
    for (SimulatedDevice station : stations) {
      DeviceState track = new DeviceState(station, mechanisms, entries.get(tracks.size()));
      tracks.add(track);
      byNode.computeIfAbsent(station.hardware().node(), unused -> new ArrayList<>()).add(track);
    }
    nodes = byNode.values();
    for (SimulatedTask job : jobs) {
      all.add(new TaskState(all.size(), job, mechanisms.size()));
      followers.add(new ArrayList<>(1));
    }
    for (TaskState progress : all) {
      progress.job.before().forEach(earlier -> followers.get(earlier).add(progress));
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
    return tracks.stream()
        .mapToDouble(each -> each.joules * each.station.device().replicas())
        .sum();
  }

  /** Goes on to the next event, and returns how many jobs end there. */
  private int step() {
    while (!ready.isEmpty() && ready.element().readySeconds <= now) {
      TaskState next = ready.remove();
      tracks.get(next.job.device()).start(next, now, recording);
    }
    nodes.forEach(this::pace);
    double nextStart = ready.isEmpty() ? Double.POSITIVE_INFINITY : ready.element().readySeconds;
    double seconds = nextStart - now;
    TaskState first = null;
    for (DeviceState track : tracks) {
      for (TaskState progress : track.running) {
        if (progress.workLeftSeconds / progress.pace <= seconds) {
          seconds = progress.workLeftSeconds / progress.pace;
          first = progress;
        }
      }
    }
    Require.finite("the time in this context", seconds);
    now = first == null ? nextStart : now + seconds;
    int ended = 0;
    for (DeviceState track : tracks) {
      if (seconds > 0) {
        track.elapse(seconds);
      }
      for (int index = track.running.size() - 1; index >= 0; index--) {
        TaskState progress = track.running.get(index);
        if (progress.equals(first) || progress.workLeftSeconds <= ROUNDING * progress.seconds()) {
          end(track, track.running.remove(index));
          ended++;
        }
      }
    }
    return ended;
  }

  private void end(DeviceState track, TaskState progress) {
    progress.endSeconds = now;
    if (recording) {
      progress.exit = track.describe(progress.job.activity());
    }
    for (TaskState follower : followers.get(progress.index)) {
      if (--follower.waitingFor == 0) {
        follower.readySeconds = now + follower.job.delaySeconds();
        ready.add(follower);
      }
    }
  }

  /** The mechanism that slows an element most sets its pace. */
  private void pace(List<DeviceState> node) {
    List<Mechanism.Runner> runners = new ArrayList<>(2);
    List<@Nullable TaskState> owners = new ArrayList<>(2);
    for (DeviceState track : node) {
      track.addRunners(runners, owners);
      track.running.forEach(progress -> progress.pace = 1);
    }
    for (int index = 0; index < mechanisms.size(); index++) {
      Mechanism mechanism = mechanisms.get(index);
      List<Double> paces = mechanism.paces(runners);
      if (!paces.isEmpty()
          && (paces.size() != runners.size() || !paces.stream().allMatch(pace -> pace > 0))) {
        throw new BadInputException(
            "the mechanism "
                + UserText.quote(mechanism.name())
                + " must give each runner a pace above 0, but gave "
                + paces);
      }
      for (int runner = 0; runner < paces.size(); runner++) {
        TaskState owner = owners.get(runner);
        if (owner != null && paces.get(runner) < owner.pace && !owner.job.holdsAlready(mechanism)) {
          owner.pace = paces.get(runner);
          owner.slowedBy = index;
        }
      }
    }
  }
}
