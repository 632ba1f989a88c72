package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.internal.UpperBound;
import io.joulegraph.cost.schedule.Covariance;
import io.joulegraph.cost.schedule.Task;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * A schedule as it was given: names unresolved, tasks untimed, and no transitions inserted.
 *
 * @param transitions the cost of changing the operating point, by device
 * @param places where a device, task or covariance was written, as errors should name it
 */
public record ScheduleSpec(
    List<Device> devices,
    List<Task> tasks,
    List<Covariance> covariances,
    Map<String, Term> transitions,
    Function<Object, Optional<String>> places) {
  public ScheduleSpec {
    devices = List.copyOf(devices);
    tasks = List.copyOf(tasks);
    covariances = List.copyOf(covariances);
    transitions = Collections.unmodifiableMap(new LinkedHashMap<>(transitions));
  }

  public ScheduleSpec(
      List<Device> devices,
      List<Task> tasks,
      List<Covariance> covariances,
      Map<String, Term> transitions) {
    this(devices, tasks, covariances, transitions, part -> Optional.empty());
  }

  public ScheduleSpec withTasks(List<Task> others) {
    return new ScheduleSpec(devices, others, covariances, transitions, places);
  }

  public ScheduleSpec upperBound(Confidence confidence) {
    List<Term> work = new ArrayList<>(transitions.values());
    tasks.forEach(task -> work.add(task.work()));
    UpperBound bound = new UpperBound(work, confidence);
    Map<String, Term> raised = new LinkedHashMap<>(transitions);
    raised.replaceAll((device, transition) -> bound.of(transition));
    List<Task> raisedTasks =
        tasks.stream().map(task -> task.withWork(bound.of(task.work()))).toList();
    return new ScheduleSpec(
        devices.stream().map(bound::of).toList(), raisedTasks, List.of(), raised, places);
  }

  BadInputException error(Object part, String message) {
    return new BadInputException(
        places.apply(part).map(place -> place + ": ").orElse("") + message);
  }
}
