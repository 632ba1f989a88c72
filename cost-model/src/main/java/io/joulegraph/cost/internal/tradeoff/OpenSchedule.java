package io.joulegraph.cost.internal.tradeoff;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.schedule.Option;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.cost.schedule.internal.Description;
import io.joulegraph.cost.schedule.internal.Ledger;
import io.joulegraph.cost.schedule.internal.TaskReader;
import io.joulegraph.cost.schedule.internal.Transitions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * A schedule whose tasks have yet to take one of their options.
 *
 * @param options for each task of the description, in its order
 */
public record OpenSchedule(Description description, List<List<Option>> options) {
  public static OpenSchedule read(Path file) {
    TaskReader reader = new TaskReader(Document.read(file));
    return new OpenSchedule(reader.description(), List.copyOf(reader.options().values()));
  }

  public List<Option> firstOptions() {
    return options.stream().map(each -> each.get(0)).toList();
  }

  /** Whether nothing in it has noise or model error. */
  public boolean isCertain() {
    for (List<Option> each : options) {
      for (Option option : each) {
        if (!isCertain(option.signature())) {
          return false;
        }
      }
    }
    return description.devices().stream().allMatch(device -> device.modelError().isEmpty())
        && description.transitions().values().stream()
            .allMatch(work -> isCertain(Menu.signatureOf(work)));
  }

  private static boolean isCertain(Signature signature) {
    return signature.timeVariance() == 0
        && signature.dynamicVariance() == 0
        && signature.modelError().isEmpty();
  }

  /** The schedule in which each task takes its option of that list. */
  public Description taking(List<Option> chosen) {
    List<Task> tasks = new ArrayList<>(chosen.size());
    for (Task task : description.tasks()) {
      Option option = chosen.get(tasks.size());
      tasks.add(
          task.withWork(Term.leaf(task.name(), option.signature())).at(option.operatingPoint()));
    }
    return description.withTasks(tasks);
  }

  /** A choice as a point with no bound. This refuses what {@code compose} refuses. */
  public Tradeoff.Point point(List<Option> chosen) {
    Ledger ledger = new Ledger(Transitions.timed(taking(chosen)));
    return new Tradeoff.Point(chosen, ledger.timing().seconds(), ledger.energyJoules(), 0);
  }

  /** What {@code compose} gives for that choice. */
  public Totals totals(List<Option> chosen) {
    return new Ledger(Transitions.timed(taking(chosen))).totals();
  }
}
