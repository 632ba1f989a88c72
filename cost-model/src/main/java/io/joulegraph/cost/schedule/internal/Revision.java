package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.internal.Internals;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.Task;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** A schedule's DAG with its transitions in place: the tasks as given, then the transitions. */
public final class Revision {
  private final Timing timing;

  /** The number in the DAG of each, and the reverse. */
  private final int[] numbers;

  private final int[] places;

  public Revision(Ledger ledger) {
    timing = ledger.timing;
    int count = timing.dag.tasks.size();
    numbers =
        IntStream.concat(
                IntStream.range(0, count).filter(task -> !timing.transitions.get(task)),
                timing.transitions.stream())
            .toArray();
    places = new int[count];
    for (int place = 0; place < count; place++) {
      places[numbers[place]] = place;
    }
  }

  public int size() {
    return numbers.length;
  }

  public Task task(int place) {
    return timing.dag.tasks.get(numbers[place]);
  }

  public boolean isTransition(int place) {
    return timing.transitions.get(numbers[place]);
  }

  /** The places of all that it waits for. */
  public List<Integer> before(int place) {
    return Arrays.stream(timing.dag.before[numbers[place]]).mapToObj(task -> places[task]).toList();
  }

  /** The same DAG on other devices, with other work at each place. */
  public Schedule with(List<Device> devices, IntFunction<Term> work) {
    Description old = timing.dag.description;
    List<Task> tasks = new ArrayList<>();
    for (Task task : timing.dag.tasks) {
      tasks.add(task.withWork(work.apply(places[tasks.size()])));
    }
    Description revised =
        new Description(devices, tasks, old.covariances(), old.transitions(), old.places());
    List<Task> given =
        IntStream.range(0, size())
            .filter(place -> !isTransition(place))
            .mapToObj(place -> tasks.get(numbers[place]))
            .toList();
    return Internals.schedule(
        revised.withTasks(given), new Ledger(new Timing(revised, timing.transitions)));
  }
}
