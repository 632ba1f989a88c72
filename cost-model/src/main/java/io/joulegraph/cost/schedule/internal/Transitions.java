package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.schedule.Task;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Puts a transition element wherever a device's operating point changes. */
public final class Transitions {
  public static final String NAME = "transition";

  private final TaskTimes timing;
  private final List<Task> tasks;
  private final Map<Integer, Task> inserted = new HashMap<>();
  private final Set<String> names;

  /** A stretch in which a device stays at one point. */
  private static final class PointInterval {
    private final Map<Integer, Integer> latestByStream = new LinkedHashMap<>();
    private String point = "";
    private String transition = "";
  }

  private Transitions(TaskTimes timing) {
    this.timing = timing;
    tasks = new ArrayList<>(timing.dag.tasks);
    names = new HashSet<>();
  }

  public static TaskTimes timed(ScheduleSpec spec) {
    TaskTimes plain = new TaskTimes(spec, new BitSet());
    Transitions transitions = new Transitions(plain);
    Map<Integer, PointInterval> intervals = new HashMap<>();
    for (int task : plain.order) {
      if (!plain.dag.tasks.get(task).operatingPoint().isEmpty()) {
        transitions.visit(
            task, intervals.computeIfAbsent(plain.dag.device[task], device -> new PointInterval()));
      }
    }
    if (transitions.inserted.isEmpty()) {
      return plain;
    }
    List<Task> all = new ArrayList<>();
    BitSet added = new BitSet();
    for (int task = 0; task < transitions.tasks.size(); task++) {
      Task transition = transitions.inserted.get(task);
      if (transition != null) {
        added.set(all.size());
        all.add(transition);
      }
      all.add(transitions.tasks.get(task));
    }
    return new TaskTimes(spec.withTasks(all), added);
  }

  private void visit(int number, PointInterval interval) {
    Task task = tasks.get(number);
    if (!interval.point.equals(task.operatingPoint())) {
      Term work = timing.dag.spec.transitions().get(task.device());
      List<String> earlier = new ArrayList<>();
      for (int other : interval.latestByStream.values()) {
        refuseOverlap(other, number);
        earlier.add(tasks.get(other).name());
      }
      if (work != null && !earlier.isEmpty()) {
        interval.transition =
            freshName(NAME + " to " + task.operatingPoint() + " before " + task.name());
        inserted.put(
            number,
            new Task(interval.transition, task.device(), work, task.stream(), earlier, 0, ""));
      }
      interval.point = task.operatingPoint();
      interval.latestByStream.clear();
    } else if (!interval.transition.isEmpty()
        && !interval.latestByStream.containsKey(timing.dag.stream[number])) {
      tasks.set(number, task.after(interval.transition));
    }
    interval.latestByStream.put(timing.dag.stream[number], number);
  }

  private void refuseOverlap(int earlier, int later) {
    if (timing.end[earlier] > timing.start[later] + timing.roundingSeconds()) {
      throw timing.error(
          later,
          "tasks %s and %s overlap at different operating points, but one device has one. Give them the same, or run one after the other."
              .formatted(timing.name(earlier), timing.name(later)));
    }
  }

  private String freshName(String wanted) {
    String name = wanted;
    while (timing.dag.numbers.containsKey(name) || !names.add(name)) {
      name += "'";
    }
    return name;
  }
}
