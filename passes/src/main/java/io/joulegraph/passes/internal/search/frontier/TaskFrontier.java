package io.joulegraph.passes.internal.search.frontier;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.tradeoff.FrontierGoal;
import io.joulegraph.cost.internal.tradeoff.TradeoffCurve;
import io.joulegraph.cost.schedule.Option;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.cost.schedule.internal.TunableSchedule;
import io.joulegraph.cost.schedule.internal.file.TaskFileReader;
import io.joulegraph.cost.schedule.internal.file.TaskFileWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The frontier of a schedule whose tasks have options. */
public final class TaskFrontier {
  private final TunableSchedule schedule;
  private final boolean certain;

  /** The tasks that have a choice. */
  private final List<Integer> open;

  TaskFrontier(TunableSchedule schedule) {
    this.schedule = schedule;
    certain = schedule.isCertain();
    open =
        IntStream.range(0, schedule.options().size())
            .filter(task -> schedule.options().get(task).size() > 1)
            .boxed()
            .toList();
  }

  public static OperatingFrontier ofFile(
      Path file, FrontierGoal goal, Confidence confidence, Deadline deadline) {
    deadline.report("reading", 0);
    TunableSchedule schedule = TaskFileReader.read(file);
    TaskFrontier frontier = new TaskFrontier(schedule);
    // This refuses what compose refuses, with the place in the file.
    FrontierPoint baseline = frontier.point(TradeoffCurve.Point.ofFirstOptions(schedule));
    TradeoffCurve found = TradeoffCurve.search(schedule, goal, deadline);
    List<FrontierPoint> points =
        new ArrayList<>(found.points().stream().map(frontier::point).toList());
    List<String> assumptions = new ArrayList<>();
    if (schedule.options().stream().allMatch(options -> options.size() == 1)) {
      assumptions.add("No task has more than one of its 'options', so there is nothing to choose.");
    } else if (schedule.spec().transitions().isEmpty()) {
      assumptions.add(
          "Changing options between tasks is free. To price it, give each device a 'transition' and each option an 'operating_point'.");
    } else if (!found.exact()) {
      assumptions.add("The bound leaves transitions out, so the gap includes what they cost.");
    }
    var candidates = new FrontierCandidates(baseline, points, found.exact());
    var about =
        new OperatingFrontier.About(
            file.toString(), Set.of(), Optional.empty(), Optional.empty(), assumptions);
    return OperatingFrontier.of(candidates, about, goal, confidence, deadline);
  }

  FrontierPoint point(TradeoffCurve.Point found) {
    List<Option> options = found.options();
    // With no uncertainty to carry through the DAG, the two figures say it all.
    Supplier<Totals> totals =
        certain
            ? () -> Term.leaf("all", Signature.of(0, found.seconds(), found.joules())).totals()
            : () -> schedule.totals(options);
    return new FrontierPoint(
        found.seconds(),
        found.joules(),
        found.boundJoules(),
        1,
        totals,
        () -> choices(options),
        summary(options),
        () -> TaskFileWriter.text(schedule, options),
        Optional.empty());
  }

  private Map<String, String> choices(List<Option> options) {
    Map<String, String> choices = new LinkedHashMap<>();
    for (Task task : schedule.spec().tasks()) {
      choices.put(task.name(), options.get(choices.size()).label());
    }
    return choices;
  }

  /** Each choice where there are few, and otherwise the commonest. */
  private String summary(List<Option> options) {
    if (open.size() <= 3) {
      return open.stream()
          .map(task -> schedule.spec().tasks().get(task).name() + ": " + options.get(task).label())
          .collect(Collectors.joining(", "));
    }
    Map<String, Integer> counts = new LinkedHashMap<>();
    open.forEach(task -> counts.merge(options.get(task).label(), 1, Integer::sum));
    Map.Entry<String, Integer> most =
        Collections.max(counts.entrySet(), Map.Entry.comparingByValue());
    return counts.size() == 1
        ? "all tasks at " + most.getKey()
        : most.getValue() + " of " + open.size() + " tasks at " + most.getKey();
  }
}
