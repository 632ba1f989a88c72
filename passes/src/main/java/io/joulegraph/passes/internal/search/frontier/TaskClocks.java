package io.joulegraph.passes.internal.search.frontier;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.schedule.Option;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.cost.schedule.internal.Transitions;
import io.joulegraph.cost.schedule.internal.TunableSchedule;
import io.joulegraph.passes.internal.execute.partition.TaskKind;
import io.joulegraph.passes.internal.execute.schedule.PlannedTask;
import io.joulegraph.passes.internal.execute.schedule.Stage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;

/** Lets each task of an iteration take its figures from any of several settings. */
final class TaskClocks {
  private TaskClocks() {}

  /**
   * The base gives what cannot follow each task's clock: the draw of a waiting GPU, whatever runs
   * on a side stream, and a pass that a gradient sync is timed against.
   *
   * @param others none with a higher clock than the base
   * @param switchSeconds what a change of clock takes, if not each GPU's own figure
   */
  static TunableSchedule of(
      UniformSetting base, List<UniformSetting> others, OptionalDouble switchSeconds) {
    List<PlannedTask> tasks = base.estimate().tasks();
    List<Map<String, Option>> options = new ArrayList<>();
    Map<String, Integer> open = new HashMap<>();
    for (PlannedTask task : tasks) {
      options.add(new LinkedHashMap<>());
      if (!isAside(task)) {
        open.put(task.task().name(), options.size() - 1);
      }
    }
    int latestPass = -1;
    for (int index = 0; index < tasks.size(); index++) {
      PlannedTask task = tasks.get(index);
      add(options.get(index), base, task, base);
      latestPass = isAside(task) ? latestPass : index;
      if (isAside(task) && task.kind() == TaskKind.GRADIENT_SYNC) {
        open.remove(tasks.get(latestPass).task().name());
      }
    }
    for (UniformSetting setting : others) {
      for (PlannedTask task : setting.estimate().tasks()) {
        Integer index = open.get(task.task().name());
        if (index != null) {
          add(options.get(index), setting, task, base);
        }
      }
    }
    Map<String, Term> transitions = new LinkedHashMap<>();
    for (Stage stage : base.estimate().stages()) {
      double seconds = switchSeconds.orElse(OperatingSteps.switchSeconds(stage.gpu()));
      if (seconds > 0) {
        Device device = stage.device();
        List<Sensitivity> errors =
            device.modelError().stream()
                .map(error -> new Sensitivity(error.factor(), error.staticWatts(), 0, 0))
                .toList();
        var idle = new Signature(device.idleWatts(), seconds, 0, 0, 0, errors, Source.DATASHEET);
        transitions.put(device.name(), Term.leaf(Transitions.NAME, idle));
      }
    }
    return new TunableSchedule(
        base.description(transitions),
        options.stream().map(each -> List.copyOf(each.values())).toList());
  }

  private static void add(
      Map<String, Option> options, UniformSetting setting, PlannedTask task, UniformSetting base) {
    Option option = setting.option(task, base.idleWatts(task.stage()));
    options.putIfAbsent(
        option.label(), isAside(task) ? option : option.at(setting.clock(task.stage()) + " MHz"));
  }

  private static boolean isAside(PlannedTask task) {
    return !task.task().stream().equals(Task.DEFAULT_STREAM);
  }
}
