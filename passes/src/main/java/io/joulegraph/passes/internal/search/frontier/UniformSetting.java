package io.joulegraph.passes.internal.search.frontier;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.schedule.Option;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.cost.schedule.internal.ScheduleSpec;
import io.joulegraph.cost.schedule.internal.TunableSchedule;
import io.joulegraph.cost.schedule.internal.file.TaskFileWriter;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.execute.price.PricedProgram;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.execute.schedule.PlannedTask;
import io.joulegraph.passes.internal.pipeline.GpuTarget;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;

/** A scheduled iteration with one setting throughout, as a source of options for its tasks. */
record UniformSetting(IterationEstimate estimate, Map<PricedProgram, Signature> signatures) {
  UniformSetting(IterationEstimate estimate) {
    this(estimate, new IdentityHashMap<>());
  }

  String clock(int stage) {
    return OperatingSteps.plain(hardware(stage).clockMhz());
  }

  private String powerLimit(int stage) {
    return OperatingSteps.plain(hardware(stage).powerLimitWatts());
  }

  private GpuTarget hardware(int stage) {
    return estimate.execution().hardware().get(stage);
  }

  /** One value where all stages have the same. */
  private String byStage(IntFunction<String> value) {
    List<String> values = IntStream.range(0, estimate.stages().size()).mapToObj(value).toList();
    return Set.copyOf(values).size() == 1 ? values.get(0) : String.join(",", values);
  }

  /** A task of this setting as an option on a device with that idle draw. */
  Option option(PlannedTask task, double idleWatts) {
    Signature own =
        signatures.computeIfAbsent(task.work(), work -> work.term().totals().signature());
    return Option.of(
        clock(task.stage()) + " MHz" + communicationInWords(), drawing(own, idleWatts));
  }

  /**
   * The same energy with that static power, and the difference counted as dynamic. Tasks of any
   * clock can then overlap a transfer, whose static power must be theirs.
   */
  private static Signature drawing(Signature own, double watts) {
    double extra = own.staticWatts() - watts;
    List<Sensitivity> errors = new ArrayList<>();
    for (Sensitivity error : own.modelError()) {
      double shift = error.dynamicJoules() + extra * error.seconds();
      errors.add(new Sensitivity(error.factor(), error.staticWatts(), error.seconds(), shift));
    }
    double joules = Math.max(0, own.dynamicJoules() + extra * own.seconds());
    double timeVariance = own.timeVariance();
    return new Signature(
        watts, own.seconds(), joules, timeVariance, own.dynamicVariance(), errors, own.source());
  }

  private String communicationInWords() {
    Plan.Communication own = estimate.plan().communication();
    StringBuilder words = new StringBuilder();
    own.multiprocessors().ifPresent(count -> words.append(", " + count + " SMs"));
    words.append(own.nanoBatches() > 1 ? ", " + own.nanoBatches() + " nano-batches" : "");
    own.launchAfter().ifPresent(kernels -> words.append(", launch after " + kernels));
    return words.toString();
  }

  /** The iteration's devices and tasks, with those transitions. */
  ScheduleSpec description(Map<String, Term> transitions) {
    List<Task> tasks = estimate.tasks().stream().map(PlannedTask::task).toList();
    return new ScheduleSpec(estimate.schedule().devices(), tasks, List.of(), transitions);
  }

  double idleWatts(int stage) {
    return estimate.stages().get(stage).device().idleWatts();
  }

  /** The point of an estimate. Its task file lists the tasks only if {@code byTask}. */
  static FrontierPoint point(EstimateResult result, boolean byTask) {
    UniformSetting setting = new UniformSetting(result.first());
    String clock = setting.byStage(setting::clock);
    String limit = setting.byStage(setting::powerLimit);
    Map<String, String> choices = new LinkedHashMap<>();
    choices.put("clock_mhz", clock);
    choices.put("power_limit_w", limit);
    ObjIntConsumer<PlanKey> choose =
        (key, count) -> choices.put(key.key(), Integer.toString(count));
    Plan.Communication own = result.plan().communication();
    if (result.request().hasPlan()) {
      choose.accept(PlanKey.NANO_BATCHES, own.nanoBatches());
    }
    own.multiprocessors().ifPresent(count -> choose.accept(PlanKey.COMMUNICATION_SMS, count));
    own.launchAfter().ifPresent(count -> choose.accept(PlanKey.LAUNCH_AFTER_KERNELS, count));
    String summary = clock + " MHz, " + limit + " W" + setting.communicationInWords();
    return byTask
        ? new FrontierPoint(
            result.seconds(),
            result.energyJoules(),
            result.energyJoules(),
            1,
            result::totals,
            () -> choices,
            summary,
            setting::taskFile,
            Optional.of(result.request()))
        : FrontierPoint.ofWhole(result, choices, summary);
  }

  private String taskFile() {
    List<Option> options =
        estimate.tasks().stream().map(task -> option(task, idleWatts(task.stage()))).toList();
    return TaskFileWriter.text(
        new TunableSchedule(description(Map.of()), options.stream().map(List::of).toList()),
        options);
  }
}
