package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.schedule.Option;
import io.joulegraph.cost.schedule.Task;
import java.util.ArrayList;
import java.util.List;

/**
 * A schedule whose tasks have yet to take one of their options.
 *
 * @param options for each task of the spec, in its order
 */
public record TunableSchedule(ScheduleSpec spec, List<List<Option>> options) {
  /** The summary of a piece of work as one element. */
  public static Signature signatureOf(Term work) {
    return work instanceof Term.Leaf leaf ? leaf.signature() : work.totals().signature();
  }

  /** Whether nothing in it has noise or model error. */
  public boolean isCertain() {
    return options.stream().flatMap(List::stream).allMatch(option -> isCertain(option.signature()))
        && spec.devices().stream().allMatch(device -> device.modelError().isEmpty())
        && spec.transitions().values().stream().allMatch(work -> isCertain(signatureOf(work)));
  }

  private static boolean isCertain(Signature signature) {
    return signature.timeVariance() == 0
        && signature.dynamicVariance() == 0
        && signature.modelError().isEmpty();
  }

  /** The schedule in which each task takes its option of that list. */
  public ScheduleSpec taking(List<Option> chosen) {
    List<Task> tasks = new ArrayList<>(chosen.size());
    for (Task task : spec.tasks()) {
      Option option = chosen.get(tasks.size());
      tasks.add(
          task.withWork(Term.leaf(task.name(), option.signature())).at(option.operatingPoint()));
    }
    return spec.withTasks(tasks);
  }

  /** What {@code compose} gives for that choice. */
  public Totals totals(List<Option> chosen) {
    return EnergyLedger.of(taking(chosen)).totals();
  }
}
