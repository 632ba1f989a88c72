package io.joulegraph.cost.schedule;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Environment;
import io.joulegraph.cost.context.Evaluation;
import io.joulegraph.cost.context.InteractionGraph;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.schedule.internal.TunableSchedule;
import io.joulegraph.cost.schedule.internal.file.TaskFileContexts;
import io.joulegraph.cost.schedule.internal.file.TaskFileReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Consumer;

/** A YAML or JSON file of devices and measured tasks, each of which may have several options. */
public final class TaskFile {
  private final TunableSchedule tunable;
  private final Map<String, List<Option>> options;
  private final Schedule schedule;
  private final TaskFileContexts contexts;

  private TaskFile(TaskFileReader reader) {
    tunable = reader.schedule();
    options = reader.options();
    contexts = reader.contexts();
    schedule = new Schedule(tunable.spec());
  }

  /**
   * Reads and checks a file.
   *
   * @throws BadInputException naming the file and the line
   */
  public static TaskFile read(Path file) {
    return new TaskFile(new TaskFileReader(Document.read(file)));
  }

  /** As {@link #read}, from the text of such a file. */
  public static TaskFile parse(String text) {
    return new TaskFile(new TaskFileReader(Document.parse(text, "tasks")));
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
        throw new BadInputException(NearestNames.unknown("task", name, options.keySet()));
      }
    }
    List<Option> chosen = new ArrayList<>();
    options.forEach((name, own) -> chosen.add(choices.getOrDefault(name, own.get(0))));
    return new Schedule(tunable.taking(chosen));
  }

  /** The interactions that the file's tasks were measured with. */
  public InteractionGraph interactions() {
    return contexts.interactions();
  }

  /** {@link #schedule()} at the contexts that it realises, on the hardware that the file states. */
  public Evaluation evaluate(Regime regime) {
    return environment(Optional.empty(), note -> {}).evaluate(schedule, this::activity, regime);
  }

  /**
   * The hardware and the measured interactions that the file states.
   *
   * @param defaultGpu the GPU of each device that names none
   * @param assumptions takes a sentence for each thing that had to be assumed
   */
  public Environment environment(Optional<Gpu> defaultGpu, Consumer<String> assumptions) {
    return contexts.environment(schedule, defaultGpu, assumptions);
  }

  /** A task with the type and trace that the file gives it, for {@link Environment#evaluate}. */
  public Activity activity(Task task) {
    return contexts.activity(task);
  }
}
