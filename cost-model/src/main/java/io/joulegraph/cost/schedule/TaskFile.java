package io.joulegraph.cost.schedule;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.context.Evaluation;
import io.joulegraph.cost.context.InteractionGraph;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.internal.TaskContexts;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.internal.Description;
import io.joulegraph.cost.schedule.internal.TaskReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;

/** A YAML or JSON file of devices and measured tasks, each of which may have several options. */
public final class TaskFile {
  private final Description description;
  private final Map<String, List<Option>> options;
  private final Schedule schedule;
  private final TaskContexts contexts;

  private TaskFile(TaskReader reader) {
    description = reader.description();
    options = reader.options();
    contexts = reader.contexts();
    schedule = Schedule.of(description);
  }

  /**
   * Reads and checks a file.
   *
   * @throws BadInputException naming the file and the line
   */
  public static TaskFile read(Path file) {
    return new TaskFile(new TaskReader(Document.read(file)));
  }

  /** As {@link #read}, from the text of such a file. */
  public static TaskFile parse(String text) {
    return new TaskFile(new TaskReader(Document.parse(text, "tasks")));
  }

  /** The options of each task by its name, in the file's order. Every task has at least one. */
  public Map<String, List<Option>> options() {
    return options;
  }

  /** The schedule in which every task takes its first option. */
  public Schedule schedule() {
    return schedule;
  }

  /** The schedule in which the named tasks take these options, and the rest their first. */
  public Schedule schedule(Map<String, Option> choices) {
    for (String name : new TreeSet<>(choices.keySet())) {
      if (!options.containsKey(name)) {
        throw new BadInputException(
            "unknown task "
                + UserText.quote(name)
                + ". "
                + NearestNames.advice(name, options.keySet()));
      }
    }
    List<Task> tasks = new ArrayList<>();
    for (Task task : description.tasks()) {
      Option option = choices.get(task.name());
      tasks.add(
          option == null
              ? task
              : task.withWork(Term.leaf(task.name(), option.signature()))
                  .at(option.operatingPoint()));
    }
    return Schedule.of(description.withTasks(tasks));
  }

  /** The interactions that the file's tasks were measured with. */
  public InteractionGraph interactions() {
    return contexts.interactions();
  }

  /** {@link #schedule()} at the contexts that it realises, on the hardware that the file states. */
  public Evaluation evaluate(Regime regime) {
    return contexts
        .environment(schedule, Optional.empty(), note -> {})
        .evaluate(schedule, contexts::activity, regime);
  }

  TaskContexts contexts() {
    return contexts;
  }
}
