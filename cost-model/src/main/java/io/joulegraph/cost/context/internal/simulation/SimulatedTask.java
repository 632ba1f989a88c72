package io.joulegraph.cost.context.internal.simulation;

import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Characterisation;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.Situation;
import io.joulegraph.cost.context.Trace;
import io.joulegraph.cost.schedule.Execution;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.Task;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An element in a DAG.
 *
 * @param device the index of its device
 * @param before the indices of its predecessors
 * @param measured the situation that its signature was characterised in, if it was
 */
public record SimulatedTask(
    Activity activity,
    int device,
    List<Integer> before,
    double delaySeconds,
    @Nullable Situation measured) {
  /** Streams that start together on the first device, one after another in the result. */
  public static List<SimulatedTask> ofStreams(List<List<Activity>> streams) {
    List<SimulatedTask> tasks = new ArrayList<>();
    for (List<Activity> stream : streams) {
      List<Integer> before = List.of();
      for (Activity activity : stream) {
        tasks.add(new SimulatedTask(activity, 0, before, 0, null));
        before = List.of(tasks.size() - 1);
      }
    }
    return tasks;
  }

  /** The schedule's tasks and then its transitions, which leave no trace. */
  public static List<SimulatedTask> of(Schedule schedule, Function<Task, Activity> activities) {
    Map<String, Integer> devices = new HashMap<>();
    schedule.devices().forEach(device -> devices.put(device.name(), devices.size()));
    List<Execution> all = new ArrayList<>(schedule.executions());
    int given = all.size();
    all.addAll(schedule.transitions());
    Map<String, Integer> indices = new HashMap<>();
    all.forEach(each -> indices.put(each.task().name(), indices.size()));
    List<SimulatedTask> tasks = new ArrayList<>();
    for (Execution execution : all) {
      Task task = execution.task();
      Activity activity =
          tasks.size() < given ? activities.apply(task) : Activity.of(task, Trace.EMPTY);
      int device = Objects.requireNonNull(devices.get(task.device()));
      List<Integer> before = schedule.predecessors(task.name()).stream().map(indices::get).toList();
      tasks.add(new SimulatedTask(activity, device, before, task.delaySeconds(), null));
    }
    return tasks;
  }

  SimulatedTask characterised(Characterisation.Point point) {
    return new SimulatedTask(
        activity.withSignature(point.signature()), device, before, delaySeconds, point.situation());
  }

  /** Whether its signature was measured with that mechanism's effect in it. */
  boolean includesEffectOf(Mechanism mechanism) {
    return measured != null && mechanism.isMeasuredBy(measured);
  }
}
